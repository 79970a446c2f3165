# The standard load profiles of the BDEW for Germany, read from the files inside demandlib.
profiles:
  # The profiles of 1999, by season
  bdew_h0: {bdew: h0, holidays: DE}  # households
  bdew_g0: {bdew: g0, holidays: DE}  # commerce in general
  bdew_g1: {bdew: g1, holidays: DE}  # commerce, weekdays 08:00 to 18:00
  bdew_g2: {bdew: g2, holidays: DE}  # commerce, mostly evenings
  bdew_g3: {bdew: g3, holidays: DE}  # commerce, around the clock
  bdew_g4: {bdew: g4, holidays: DE}  # shops and hairdressers
  bdew_g5: {bdew: g5, holidays: DE}  # bakeries
  bdew_g6: {bdew: g6, holidays: DE}  # commerce, mostly weekends
  bdew_l0: {bdew: l0, holidays: DE}  # farms in general
  bdew_l1: {bdew: l1, holidays: DE}  # dairy farms
  bdew_l2: {bdew: l2, holidays: DE}  # other farms
  # The profiles of 2025, by month
  bdew_h25: {bdew: h25, holidays: DE}  # households
  bdew_g25: {bdew: g25, holidays: DE}  # commerce
  bdew_l25: {bdew: l25, holidays: DE}  # farms
  bdew_p25: {bdew: p25, holidays: DE}  # households with PV
  bdew_s25: {bdew: s25, holidays: DE}  # households with PV and a battery
