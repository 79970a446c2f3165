# A near-100 % renewable Germany: ten regions, one year at 15 minutes.
#
# THE WEATHER IS NOT SIMULTANEOUS. Each station is a test reference year of the Deutscher Wetterdienst, pieced
# together from different years. A calm in one region is no calm in the next, so this example overstates how well
# the regions balance each other, and so how secure supply is. For a study, give the stations one real year.
#
# Capacities and costs are plausible round figures for about 2045, not a forecast.
simren: 1
name: germany
time: {year: 2023, step: 15 min, zone: Europe/Berlin}
currency: EUR
co2_price: 150 EUR/t

fuels:
  gas: {price: 35 EUR/MWh, co2: 0.2 t/MWh}
  biomass: {price: 40 EUR/MWh, renewable: true}

regions:
  north: germany/north
  northwest: germany/northwest
  northeast: germany/northeast
  brandenburg: germany/brandenburg
  east: germany/east
  west: germany/west
  hesse: germany/hesse
  rhineland: germany/rhineland
  southwest: germany/southwest
  bavaria: germany/bavaria

grid: {loss_per_100km: 0.8 %}
links:
  - {between: [north, northwest], length: 150 km, capacity: 2 GW, lines: 6}
  - {between: [north, northeast], length: 170 km, capacity: 2 GW, lines: 2}
  - {between: [northeast, brandenburg], length: 170 km, capacity: 2 GW, lines: 4}
  - {between: [northwest, brandenburg], length: 270 km, capacity: 2 GW, lines: 3}
  - {between: [northwest, west], length: 180 km, capacity: 2 GW, lines: 11}
  - {between: [northwest, hesse], length: 240 km, capacity: 2 GW, lines: 5}
  - {between: [brandenburg, east], length: 150 km, capacity: 2 GW, lines: 5}
  - {between: [east, hesse], length: 240 km, capacity: 2 GW, lines: 2}
  - {between: [east, bavaria], length: 250 km, capacity: 2 GW, lines: 4}
  - {between: [west, hesse], length: 150 km, capacity: 2 GW, lines: 2}
  - {between: [west, rhineland], length: 190 km, capacity: 2 GW, lines: 4}
  - {between: [hesse, rhineland], length: 140 km, capacity: 2 GW, lines: 2}
  - {between: [hesse, southwest], length: 220 km, capacity: 2 GW, lines: 3}
  - {between: [hesse, bavaria], length: 270 km, capacity: 2 GW, lines: 2}
  - {between: [rhineland, southwest], length: 180 km, capacity: 2 GW, lines: 3}
  - {between: [southwest, bavaria], length: 190 km, capacity: 2 GW, lines: 3}
  # Direct current, with the converters' loss
  - {between: [north, southwest], length: 690 km, capacity: 2 GW, lines: 2, loss: 1.5 %, loss_per_100km: 0.3 %}
  - {between: [brandenburg, bavaria], length: 540 km, capacity: 2 GW, lines: 2, loss: 1.5 %, loss_per_100km: 0.3 %}
  # Hydrogen pipelines from the caverns in the north
  - {between: [north, northwest], carrier: hydrogen}
  - {between: [northeast, brandenburg], carrier: hydrogen}
  - {between: [northwest, brandenburg], carrier: hydrogen}
  - {between: [northwest, west], carrier: hydrogen}
  - {between: [northwest, hesse], carrier: hydrogen}
  - {between: [brandenburg, east], carrier: hydrogen}
  - {between: [hesse, rhineland], carrier: hydrogen}
  - {between: [hesse, southwest], carrier: hydrogen}
  - {between: [east, bavaria], carrier: hydrogen}

# Each step, in this order. `strategy: erj` gives the order of the Japanese study, which burns more fuel here:
# it starts a region's own plants before it takes its neighbours' wind.
strategy:
  stages:
    - {use: [hydro, geothermal], scope: region}
    - {use: surplus}
    - {use: [hydro, geothermal]}
    - {use: storage}
    - {use: power_plant}
    - {use: hydrogen turbines}
    - {use: [electric_boiler, heat_pump]}  # switch district heating to its tank and boilers
    - {use: shift}
    - {use: gas turbines}
    - {use: shed}
    - {fill: shift}
    - {fill: shift, from: [hydro, geothermal, power_plant, hydrogen turbines]}
    - {fill: storage}
    - {fill: heat_pump}
    - {fill: electrolyser}
    - {fill: electrolyser, from: [hydro, geothermal]}
    - {fill: electric_boiler}

variants:
  erj: {strategy: {stages: null}}
  reserve: {strategy: {preset: reserve, stages: null}}
  half_the_offshore_wind:
    regions:
      north: {blocks: {wind_north_sea: {capacity: 9 GW}}}
      northwest: {blocks: {wind_north_sea: {capacity: 21 GW}}}
      northeast: {blocks: {wind_baltic: {capacity: 3 GW}}}
