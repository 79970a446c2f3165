# Markets with fixed tariff periods. Give the prices at the place of use:
#   grid: {use: danish_triple_tariff, prices: {peak: 110, high: 85, low: 45}}
# The hours are customary ones; grid companies and contracts differ, so check them against yours.
groups:
  danish_triple_tariff:
    type: market
    holidays: DK
    tariff:
      - {period: peak, days: workday, from: "08:00", to: "12:00"}
      - {period: peak, days: workday, from: "17:00", to: "19:00", season: {start: 10-01, end: 03-01}}
      - {period: high, days: workday, from: "06:00", to: "21:00"}
      - {period: low}
  day_and_night_tariff:  # seven night hours, as in Britain
    type: market
    tariff:
      - {period: day, from: "07:00", to: "24:00"}
      - {period: night}
