// Times Boost's Howard solver. Reads "nodes arcs", then "source target weight tokens" for each arc.
// Prints the ratio, and the seconds of the quickest solve. Building the graph is not timed.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/howard_cycle_ratio.hpp>

#include <algorithm>
#include <chrono>
#include <iostream>

struct Arc {
  double weight, tokens;
};
using Graph =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc>;

int main() {
  std::size_t nodes, arcs, source, target;
  std::cin >> nodes >> arcs;
  Graph graph(nodes);
  for (Arc arc; arcs-- && std::cin >> source >> target >> arc.weight >> arc.tokens;)
    boost::add_edge(source, target, arc, graph);

  double ratio = 0, best_s = 1e9;
  for (int repeat = 0; repeat < 20; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    ratio = boost::maximum_cycle_ratio(graph, get(boost::vertex_index, graph),
                                       get(&Arc::weight, graph), get(&Arc::tokens, graph));
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best_s = std::min(best_s, taken.count());
  }
  std::cout.precision(17);
  std::cout << ratio << ' ' << best_s << '\n';
}
