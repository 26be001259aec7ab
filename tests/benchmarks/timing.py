"""Timing side by side, and figures against their targets."""

import time


def cpu_milliseconds(contenders, inputs, rounds=9):
    """Each contender's CPU time for an input, at its best round. Rounds take turns, so that load hits all alike."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, function in contenders.items():
            start = time.process_time()
            for item in inputs:
                function(item)
            best[name] = min(best[name], 1000 * (time.process_time() - start) / len(inputs))
    return best


def report(name, value, *, at_least=None, at_most=None):
    target = ""
    if at_least is not None:
        target = f"  (at least {at_least}: {'met' if value >= at_least else 'MISSED'})"
    if at_most is not None:
        target = f"  (at most {at_most}: {'met' if value <= at_most else 'MISSED'})"
    print(f"{name:<62}{value:>10.4g}{target}", flush=True)
