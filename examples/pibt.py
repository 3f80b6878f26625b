"""PIBT over the line protocol. Run it with: lmapf run --planner-cmd "python3 pibt.py" """

import json
import random
import sys
from collections import deque
from functools import lru_cache


def answer(message):
    # Without the flush, lmapf would wait for a line that is still in Python's buffer.
    print(json.dumps(message), flush=True)


start = json.loads(sys.stdin.readline())
width, blocked, agents = start["width"], start["blocked"], start["agents"]
ties = random.Random(start["seed"])
sys.setrecursionlimit(agents + 1000)


@lru_cache(maxsize=None)
def neighbours(cell):
    x = cell % width
    around = [cell - width, cell + width] + [cell - 1] * (x > 0) + [cell + 1] * (x < width - 1)
    return [other for other in around if 0 <= other < len(blocked) and not blocked[other]]


@lru_cache(maxsize=2 * agents)
def distances_to(goal):
    distances = [len(blocked)] * len(blocked)
    distances[goal] = 0
    queue = deque([goal])
    while queue:
        cell = queue.popleft()
        for other in neighbours(cell):
            if distances[other] == len(blocked):
                distances[other] = distances[cell] + 1
                queue.append(other)
    return distances


def plan(positions, goals, order):
    occupants = {cell: agent for agent, cell in enumerate(positions)}
    chosen = [None] * agents
    taken = set()

    def decide(agent, pusher_cell):
        here = positions[agent]
        cost = distances_to(goals[agent]).__getitem__ if goals[agent] >= 0 else here.__ne__
        for cell in sorted([here] + neighbours(here), key=lambda cell: (cost(cell), ties.random())):
            if cell in taken or cell == pusher_cell:
                continue
            chosen[agent] = cell
            taken.add(cell)
            other = occupants.get(cell)
            if other is None or chosen[other] is not None or decide(other, here):
                return True
        chosen[agent] = here
        return False

    for agent in order:
        if chosen[agent] is None:
            decide(agent, None)
    return chosen


answer({"type": "ready"})
last_goals = [None] * agents
ages = [0] * agents
for line in sys.stdin:
    view = json.loads(line)
    goals = view["goals"]
    # Whoever has been after its goal the longest goes first.
    ages = [age + 1 if goal == last >= 0 else 0 for age, goal, last in zip(ages, goals, last_goals)]
    last_goals = goals
    order = sorted(range(agents), key=lambda agent: -ages[agent])
    answer({"step": view["step"], "next": plan(view["positions"], goals, order)})
