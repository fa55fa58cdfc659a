"""The global market: countries with their own supply and demand, in trade regions that trade
bilaterally.

Prices are indices that are 1 in the baseline. The countries of a trade region share a producer
price index and a user price index for each product; `prices` holds both, side by side.
"""
