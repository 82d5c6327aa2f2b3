#pragma once

#include <optional>
#include <vector>

// A cell's work as numbers alone. Times are in seconds.
namespace feedwright::production {

/// One way to run a pallet on a machine.
struct RunOption {
    double seconds = 0;
    double cost = 0;
    std::size_t level = 0; ///< of the hourly rate that it was optimized for
};

/// Sorts the options quickest first, without those that another beats in both time and cost.
std::vector<RunOption> pareto_front(std::vector<RunOption> options);

/// One clamping of a part. A part's stages follow each other in the list.
struct Stage {
    bool is_first = true;
    std::optional<int> fixtures; ///< how many pallets can carry it at once
};

/// Pallets that are loaded alike.
struct Batch {
    std::size_t stage = 0;
    int pieces = 1; ///< on each
    int count = 1;
    double load = 0;
    double unload = 0;
    std::vector<int> tools;
    std::vector<std::vector<RunOption>> options; ///< by machine; empty where it cannot run them
};

struct CellModel {
    double period = 0;
    int pallets = 1;
    int load_stations = 1;
    double transfer = 0;                       ///< between a load station and a machine
    std::vector<std::optional<int>> magazines; ///< one for each machine
    std::vector<Stage> stages;
    std::vector<Batch> batches;

    std::size_t machines() const { return magazines.size(); }
};

/// What one machine does of one batch.
struct BatchShare {
    int count = 0;
    std::size_t option = 0;
};

/// How many pallets of each batch each machine runs, and with which option.
class Allocation {
public:
    explicit Allocation(const CellModel& model)
        : model_{&model}, shares_(model.batches.size() * model.machines()) {}

    BatchShare& at(std::size_t batch, std::size_t machine) {
        return shares_[batch * model_->machines() + machine];
    }
    const BatchShare& at(std::size_t batch, std::size_t machine) const {
        return shares_[batch * model_->machines() + machine];
    }
    const RunOption& option(std::size_t batch, std::size_t machine) const {
        return model_->batches[batch].options[machine][at(batch, machine).option];
    }
    double seconds_of(std::size_t machine) const;
    double cost() const;
    /// Whether the machine's magazine holds the tools of all its batches.
    bool tools_fit(std::size_t machine) const;

    /// Gives the machine's batches options that take no longer than this at little cost, or else
    /// the quickest.
    void choose_options(std::size_t machine, double seconds);

private:
    const CellModel* model_;
    std::vector<BatchShare> shares_;
};

} // namespace feedwright::production
