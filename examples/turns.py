"""Plans with turns and hands out the task pool, over the line protocol. Run it with:

lmapf run INSTANCE --model turns --planner-cmd "python3 turns.py"
"""

import json
import random
import sys
from collections import deque
from functools import lru_cache


def answer(message):
    print(json.dumps(message), flush=True)


start = json.loads(sys.stdin.readline())
width, blocked, agents = start["width"], start["blocked"], start["agents"]
OFFSETS = [(1, 0), (0, 1), (-1, 0), (0, -1)]  # by heading: east, south, west, north
ties = random.Random(start["seed"])
sys.setrecursionlimit(agents + 1000)


def faced(cell, heading):
    """The cell in that direction, or None at the map's edge."""
    dx, dy = OFFSETS[heading]
    other = cell + dx + dy * width
    return other if 0 <= cell % width + dx < width and 0 <= other < len(blocked) else None


@lru_cache(maxsize=None)
def neighbours(cell):
    around = [faced(cell, heading) for heading in range(4)]
    return [other for other in around if other is not None and not blocked[other]]


@lru_cache(maxsize=4096)
def distances_to(goal):
    distances = {goal: 0}
    queue = deque([goal])
    while queue:
        cell = queue.popleft()
        for other in neighbours(cell):
            if other not in distances:
                distances[other] = distances[cell] + 1
                queue.append(other)
    return distances


def distance(cell, goal):
    return distances_to(goal).get(cell, len(blocked))


def find_dead_ends():
    """Peels the floor from the far ends of its dead ends. Returns the way out from each cell that comes off."""
    ways_out = {}
    queue = deque(cell for cell in range(len(blocked)) if not blocked[cell])
    while queue:
        cell = queue.popleft()
        left = [other for other in neighbours(cell) if other not in ways_out]
        if cell not in ways_out and len(left) == 1:
            ways_out[cell] = left[0]
            queue.append(left[0])
    return ways_out


def is_leaving(cell, goal):
    return goal >= 0 and cell in ways_out and distance(ways_out[cell], goal) < distance(cell, goal)


def assign(view):
    """Gives each free agent the task with the nearest first errand. Returns the assignment and the goals under it."""
    assignment = [task["id"] if task else -1 for task in view["tasks"]]
    goals, pool = view["goals"], view["pool"] or []
    for agent, cell in enumerate(view["positions"]):
        if assignment[agent] < 0 and pool:
            task = min(pool, key=lambda task: distance(cell, task["errands"][0]))
            pool.remove(task)
            assignment[agent], goals[agent] = task["id"], task["errands"][0]
    return assignment, goals


def choose_targets(positions, headings, goals, order, targets):
    """PIBT for the agents whose target is None. The others keep theirs until they have turned and moved there."""
    occupants = {cell: agent for agent, cell in enumerate(positions)}
    taken = set(targets)

    def decide(agent, pusher_cell):
        here, goal = positions[agent], goals[agent]
        ahead = faced(here, headings[agent])
        rank = lambda cell: (distance(cell, goal) if goal >= 0 else cell != here, cell != ahead, ties.random())
        for cell in sorted([here] + neighbours(here), key=rank):
            if cell in taken or cell == pusher_cell:
                continue
            targets[agent] = cell
            taken.add(cell)
            other = occupants.get(cell)
            if other is None or targets[other] is not None or decide(other, here):
                return True
        targets[agent] = here
        return False

    for agent in order:
        if targets[agent] is None:
            decide(agent, None)


def move(positions, headings, targets):
    """Whoever does not face its target turns, and the queue behind it waits."""
    cells, turned = list(targets), list(headings)
    followers = {cell: agent for agent, cell in enumerate(targets)}
    for agent, cell in enumerate(positions):
        if targets[agent] in (cell, faced(cell, headings[agent])):
            continue
        is_to_the_left = targets[agent] == faced(cell, headings[agent] - 1)
        turned[agent] = (headings[agent] + (-1 if is_to_the_left else 1)) % 4
        held = agent
        while held is not None and cells[held] != positions[held]:
            cells[held] = positions[held]
            held = followers.get(positions[held])
    return cells, turned


ways_out = find_dead_ends()
answer({"type": "ready", "turns": True, "assigns": True})
targets, last_goals, ages = [None] * agents, [None] * agents, [0] * agents
for line in sys.stdin:
    view = json.loads(line)
    assignment, goals = assign(view)
    ages = [age + 1 if goal == last >= 0 else 0 for age, goal, last in zip(ages, goals, last_goals)]
    last_goals = goals
    # The oldest goal goes first, but PIBT locks unless whoever wants out of a dead end goes before that.
    leaving = list(map(is_leaving, view["positions"], goals))
    order = sorted(range(agents), key=lambda agent: (not leaving[agent], -ages[agent]))
    positions, headings = view["positions"], view.get("headings")  # Four-way agents have no headings.
    choose_targets(positions, headings or [0] * agents, goals, order, targets)
    cells, headings = move(positions, headings, targets) if headings else (targets, None)
    targets = [None if cell == target else target for cell, target in zip(cells, targets)]
    answer({"step": view["step"], "next": cells, "headings": headings, "assignment": assignment})
