// PIBT over the line protocol, with nothing but the standard library.
//   c++ -O2 -std=c++17 -o pibt pibt.cpp
//   lmapf run --planner-cmd ./pibt
#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <numeric>
#include <random>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

using Cells = std::vector<int>;
constexpr int NONE = -1;

// Only numbers and flat lists of numbers are read, so finding a key is all the JSON that is needed.
const char* valueOf(const std::string& line, const std::string& key) {
  const size_t at = line.find('"' + key + "\":");
  if (at == std::string::npos) {
    std::cerr << "the message has no " << key << '\n';
    std::exit(1);
  }
  return line.c_str() + at + key.size() + 3;
}

long long numberOf(const std::string& line, const std::string& key) {
  return std::strtoll(valueOf(line, key), nullptr, 10);
}

Cells listOf(const std::string& line, const std::string& key) {
  Cells list;
  char* end = nullptr;
  for (const char* at = valueOf(line, key); at[0] != ']' && at[1] != ']'; at = end) {
    list.push_back(static_cast<int>(std::strtol(at + 1, &end, 10)));
  }
  return list;
}

class Pibt {
 public:
  explicit Pibt(const std::string& start)
      : width(static_cast<int>(numberOf(start, "width"))),
        blocked(listOf(start, "blocked")),
        ages(static_cast<size_t>(numberOf(start, "agents"))),
        ties(static_cast<unsigned>(numberOf(start, "seed"))) {}

  Cells plan(const Cells& newPositions, const Cells& newGoals) {
    const int agents = static_cast<int>(ages.size());
    for (int agent = 0; agent < agents; agent++) {
      const bool goesOn = !goals.empty() && goals[agent] != NONE && goals[agent] == newGoals[agent];
      ages[agent] = goesOn ? ages[agent] + 1 : 0;
    }
    positions = newPositions;
    goals = newGoals;
    if (distances.size() > 2 * ages.size()) distances.clear();
    chosen.assign(agents, NONE);
    taken.assign(blocked.size(), false);
    occupants.assign(blocked.size(), NONE);
    for (int agent = 0; agent < agents; agent++) occupants[positions[agent]] = agent;

    // Whoever has been after its goal the longest goes first.
    Cells order(agents);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return ages[a] > ages[b]; });
    for (int agent : order) {
      if (chosen[agent] == NONE) decide(agent, NONE);
    }
    return chosen;
  }

 private:
  // False if the agent must stay, so that the one that pushed it has to choose again.
  bool decide(int agent, int pusherCell) {
    const int here = positions[agent];
    Cells cells = neighboursOf(here);
    cells.push_back(here);
    std::vector<std::tuple<int, unsigned, int>> ranked;
    for (int cell : cells) {
      const int cost = goals[agent] == NONE ? cell != here : distancesTo(goals[agent])[cell];
      ranked.emplace_back(cost, ties(), cell);
    }
    std::sort(ranked.begin(), ranked.end());
    for (const auto& [cost, tie, cell] : ranked) {
      if (taken[cell] || cell == pusherCell) continue;
      chosen[agent] = cell;
      taken[cell] = true;
      const int other = occupants[cell];
      if (other == NONE || chosen[other] != NONE || decide(other, here)) return true;
    }
    chosen[agent] = here;
    return false;
  }

  Cells neighboursOf(int cell) const {
    const int x = cell % width;
    Cells free;
    for (int other : {cell - width, cell + width, x > 0 ? cell - 1 : NONE, x < width - 1 ? cell + 1 : NONE}) {
      if (other >= 0 && other < static_cast<int>(blocked.size()) && !blocked[other]) free.push_back(other);
    }
    return free;
  }

  const Cells& distancesTo(int goal) {
    Cells& table = distances[goal];
    if (!table.empty()) return table;
    const int unreached = static_cast<int>(blocked.size());
    table.assign(blocked.size(), unreached);
    table[goal] = 0;
    Cells queue{goal};
    for (size_t next = 0; next < queue.size(); next++) {
      for (int other : neighboursOf(queue[next])) {
        if (table[other] != unreached) continue;
        table[other] = table[queue[next]] + 1;
        queue.push_back(other);
      }
    }
    return table;
  }

  const int width;
  const Cells blocked;
  Cells ages, positions, goals, chosen, occupants;
  std::vector<bool> taken;
  std::unordered_map<int, Cells> distances;
  std::mt19937 ties;
};

int main() {
  std::ios::sync_with_stdio(false);
  std::string line;
  if (!std::getline(std::cin, line)) return 1;
  Pibt pibt(line);
  // std::endl flushes. Without that, lmapf would wait for a line that is still in the buffer.
  std::cout << R"({"type":"ready"})" << std::endl;
  while (std::getline(std::cin, line)) {
    const Cells next = pibt.plan(listOf(line, "positions"), listOf(line, "goals"));
    std::cout << R"({"step":)" << numberOf(line, "step") << R"(,"next":[)";
    for (size_t agent = 0; agent < next.size(); agent++) std::cout << (agent > 0 ? "," : "") << next[agent];
    std::cout << "]}" << std::endl;
  }
}
