# Presets for demand. Give each its size at the place of use: {use: german_households, annual: 10 TWh}.
profiles:
  evening_charging:  # illustrative: cars that are plugged in at work and at home
    holiday_factor: 0.85
    daily:
      all_year:
        workday: [90, 75, 60, 50, 45, 45, 55, 80, 105, 115, 110, 105, 100, 100, 100, 110, 125, 145, 155, 150, 140, 130, 115, 100]
        holiday: [95, 80, 65, 55, 45, 45, 50, 60, 75, 95, 110, 120, 125, 125, 125, 130, 135, 140, 140, 135, 125, 115, 110, 100]

groups:
  german_households:
    type: demand
    technology: households
    profile: bdew_h25
    fluctuation: {maximum: 10 %, step: 0.5 %}
  german_commerce: {type: demand, technology: commerce, profile: bdew_g25}
  german_industry:  # the BDEW has no profile for industry; its round-the-clock one stands in
    type: demand
    technology: industry
    profile: bdew_g3
    shed: {limit: 5 %, price: 500 EUR/MWh}
  vehicle_charging:
    type: demand
    technology: vehicles
    profile: evening_charging
    shift: {limit: 40 %, window: 8 h}
  heated_buildings:  # insulated houses, heated through the night
    type: heat_demand
    technology: buildings
    hot_water: 18 %
    day_start: 15 °C
    day_target: 18 °C
    night_start: 12 °C
    night_target: 15 °C
