// Compiled peers, written as a competent contestant would write them.
#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

// Sorts by deadline and keeps the most valuable orders that fit in a heap.
template <class Value, class Sum>
static Sum heap_greedy(const Value* values, const int64_t* deadlines, int64_t n, int64_t t,
                       int64_t* sequence) {
    struct Order { int64_t deadline; Value value; int32_t row; };
    std::vector<Order> orders(n);
    for (int32_t row = 0; row < n; row++) orders[row] = {deadlines[row], values[row], row};
    std::sort(orders.begin(), orders.end(),
              [](const Order& a, const Order& b) { return a.deadline < b.deadline; });

    using Entry = std::pair<Value, int32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> kept;
    for (int32_t at = 0; at < n; at++) {
        if (int64_t(kept.size() + 1) * t <= orders[at].deadline) {
            kept.emplace(orders[at].value, at);
        } else if (!kept.empty() && kept.top().first < orders[at].value) {
            kept.pop();
            kept.emplace(orders[at].value, at);
        }
    }
    struct Open : decltype(kept) {
        static const std::vector<Entry>& entries(const decltype(kept)& heap) { return heap.*&Open::c; }
    };
    std::vector<char> on_time(n);
    for (const Entry& entry : Open::entries(kept)) on_time[entry.second] = 1;
    Sum loss = 0;
    int64_t front = 0, back = kept.size();
    for (int32_t at = 0; at < n; at++) {
        sequence[on_time[at] ? front++ : back++] = orders[at].row;
        if (!on_time[at]) loss += orders[at].value;
    }
    return loss;
}

extern "C" int64_t greedy_whole(const int64_t* values, const int64_t* deadlines, int64_t n,
                                int64_t t, int64_t* sequence) {
    return heap_greedy<int64_t, int64_t>(values, deadlines, n, t, sequence);
}

extern "C" double greedy_float(const double* values, const int64_t* deadlines, int64_t n, int64_t t,
                               int64_t* sequence) {
    return heap_greedy<double, double>(values, deadlines, n, t, sequence);
}

// Lawler and Moore's table over orders sorted by deadline: one row of 32-bit cells, updated in
// place with vector instructions. It returns the loss alone.
extern "C" int64_t plain_table(const int64_t* values, const int64_t* durations,
                               const int64_t* deadlines, int64_t n) {
    // Indexed backwards from the horizon, so that the update reads ahead of where it writes.
    const int64_t horizon = deadlines[n - 1];
    std::vector<int32_t> row(horizon + 1, INT32_MIN / 2);
    row[horizon] = 0;
    int64_t total = 0, reach = 0;
    for (int64_t at = 0; at < n; at++) {
        const int32_t value = values[at];
        const int64_t duration = durations[at];
        total += value;
        reach = std::min(reach + duration, deadlines[at]);
        int32_t* cells = row.data() + horizon - reach;
#pragma GCC ivdep
        for (int64_t k = 0; k <= reach - duration; k++)
            cells[k] = std::max(cells[k], cells[k + duration] + value);
    }
    return total - *std::max_element(row.begin(), row.end());
}
