# Groups of blocks. A key at the place of use goes to every member that has it: {use: wind_farm, station: coast}.
groups:
  wind_farm:  # 39.6 MW
    smoothing: true
    wake_losses: 8 %
    blocks:
      enercon: {type: wind, turbine: E-126/4200, hub_height: 135 m, count: 6}
      nordex: {type: wind, turbine: N131/3600, hub_height: 120 m, count: 4}
  district_heating_plant:  # for buildings that lose 1 MW/K; scale it with `count`
    blocks:
      collectors: {type: solar_thermal, technology: solar thermal, area: 6000 m2, tilt: 35, fixed_cost: 30000 EUR/MW/a}
      heat_pumps:
        type: heat_pump
        technology: heat pumps
        capacity: 5 MW
        supply_temperature: 70 °C
        source_temperature: 8 °C
        carnot_share: 50 %
        fixed_cost: 200000 EUR/MW/a
      engines:
        type: chp
        technology: biogas CHP
        control: heat
        capacity: 1 MW
        electric_efficiency: 40 %
        thermal_efficiency: 45 %
        fuel: biomass
        fixed_cost: 150000 EUR/MW/a
      electric_boilers: {type: electric_boiler, capacity: 6 MW, efficiency: 99 %, fixed_cost: 10000 EUR/MW/a}
      gas_boilers: {type: boiler, capacity: 24 MW, efficiency: 95 %, fuel: gas, fixed_cost: 6000 EUR/MW/a}
      tank: {type: heat_storage, energy: 300 MWh, power: 20 MW, standing_loss: 0.05 %/h, fixed_energy_cost: 250 EUR/MWh/a}
