"""Sequential Monte Carlo studies of adequacy. A study goes through these modules in this order.

adequacy.py        the study, and the replay of one sample
years.py           the plan of each weather year
sampler.py         one weather year as arrays for the kernel, with accounts.py, earnings.py and screening.py
start_levels.py    where cyclic stores start
splitting.py       under a precision: the design of split trajectories
directions.py      its first guess, from cuts.py, critical_days.py and tilting.py
sampling.py        drawing batches of samples until there are enough
kernel/            the compiled loop over samples
tally.py           the running sums
figures.py         the summary and the tables, with intervals.py
"""
