"""What the tests share. The shared fixtures are in `conftest.py`.

oracle            the true values of paths, trees and routes, by enumeration and without the package
networks          small random networks, and the way between lists of arcs and the package's objects
checks            hold a result against the oracle's regrets
path_cases        random networks with a budget and scenarios, and the checks under each criterion
route_cases       the same with closures, stops and limits
restricted_cases  random networks with limits, and the checks under `restricted`
batches           many trips on a grid, for workers and clusters
files             the data files that several tests read
effort            what the quick run leaves to the thorough one, and skipping a solver that is missing
"""
