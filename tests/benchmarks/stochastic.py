"""Compare 500 stochastic runs side by side with one at a time, and a city with a village."""

import time

import epimodels as em

RUNS, DAYS = 500, 180


def seconds(people, runs):
    model = em.Model(
        [
            em.Flow("S", "E", "0.152*S*(E + I)/N", infection=True),
            em.Flow("E", "I", "0.2*E"),
            em.Flow("I", "H", "0.104*I"),
            em.Flow("I", "D", "0.006*I"),
        ],
        infected=["E", "I"],
        parameters={"N": people},
        initial={"S": "N - 30", "E": 25, "I": 5},
    )
    em.simulate_stochastic(model, 1)  # compiles the rates
    began = time.process_time()
    em.simulate_stochastic(model, DAYS, runs=runs)
    return time.process_time() - began


if __name__ == "__main__":
    city = seconds(8_000_000, RUNS)
    print(f"{RUNS} runs of {DAYS} days, 8 million people: {city:.2f} s of CPU")
    print(f"Time against 8,000 people: {city / seconds(8000, RUNS):.1f} times")
    print(f"Speed against one run at a time: {RUNS * seconds(8_000_000, 1) / city:.0f} times")
