# Format version 1, with result.h5 as it was written then. Neither file may change: later versions must read both.
# In the last hour the south needs 100 MW and gets 40 from the link and 55 from its plant.
simren: 1
name: Format 1
time: {start: 2023-01-02 00:00, steps: 4, step: 1 h, zone: Europe/Berlin}
fuels:
  gas: {price: 30 EUR/MWh, co2: 0.2}
regions:
  Kantō:
    blocks:
      wind 1/2: {type: wind, capacity: 100 MW, availability: [1, 1, 0.5, 0.5]}
      town: {type: demand, power: 10 MW}
  =south:
    blocks:
      town: {type: demand, power: {file: load.csv, column: load}}
      plant: {type: power_plant, capacity: 55 MW, fuel: gas, efficiency: 50 %}
links:
  - {between: [Kantō, =south], capacity: 40 MW}
