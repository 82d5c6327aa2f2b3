#pragma once

#include "production/cell/cell_file.hpp"
#include "production/cell/model.hpp"
#include "production/pallet/merge.hpp"

// The link between a cell's NC programs and the model that is planned. Each program is optimized
// at a range of hourly rates: the higher the rate, the faster it runs and the more tools it wears.
// A level is the index of one such rate.
namespace feedwright::production {

/// A pallet's program at one hourly rate.
struct CellProgram {
    MergedPallet pallet;
    std::map<int, double> tool_costs; ///< of the edges that one pallet uses up
};

/// Turns a cell's programs into the times and costs that a plan chooses from, and a choice back
/// into a program. It refers to its Cell.
class CellProgrammer {
public:
    /// Optimizes each program for each machine at several hourly rates. Throws Error.
    CellProgrammer(const FileSource& files, const Cell& cell, unsigned threads);

    /// Where a batch comes from.
    struct Origin {
        std::size_t part = 0;
        std::size_t clamping = 0;
        bool is_last = false; ///< the lot's last pallet, which is not full
    };
    struct Order {
        std::size_t batch = 0;
        std::size_t machine = 0;
        std::size_t level = 0;
    };

    const CellModel& model() const { return model_; }
    const Origin& origin(std::size_t batch) const { return origins_[batch]; }
    const Diagnostics& diagnostics() const { return diagnostics_; }
    const std::vector<std::filesystem::path>& files() const { return sources_.files; }

    /// One for each order. Empty where a program has turned out longer than its option: the model
    /// has then been corrected, and needs a new plan. Throws Error.
    std::optional<std::vector<CellProgram>> produce(std::span<const Order> orders);

private:
    /// One part's program at one hourly rate.
    struct Trial {
        double seconds = 0;
        double tool_cost = 0;
        double change_seconds = 0; ///< for worn edges
        double most_wear = 0;      ///< of the tools whose wear is no guess
    };
    /// One batch on one type of machine.
    struct BatchTrials {
        std::map<std::size_t, Trial> levels; ///< for a whole pallet
        std::size_t subprograms = 0;
        std::optional<Diagnostic> refusal;
    };

    /// Returns the program of each batch.
    std::vector<const PartProgram*> add_batches();
    void add_machine_types(const FileSource& files);
    void add_hourly_rates();
    const CellClamping& clamping_of(std::size_t batch) const;
    postproc::RateOptimizer optimizer_for(std::size_t source, std::size_t type);
    postproc::Rewrite rewrite_at(postproc::RateOptimizer& optimizer, std::size_t level) const;
    Trial trial_of(const postproc::Rewrite& rewrite, std::size_t level) const;
    double edge_cost_of(const optimizer::ToolWear& wear, std::size_t level) const;
    std::map<std::size_t, Trial> try_levels(const optimizer::Setup& setup,
                                            postproc::RateOptimizer& optimizer,
                                            const postproc::Rewrite& quickest) const;
    MergedPallet merged(std::size_t batch, std::size_t type, const PreparedPart& part,
                        int number) const;
    /// Returns the program as one of the machines has it.
    std::optional<PreparedPart> try_on_each_type(std::size_t source);
    void set_options();
    void check_can_be_run(std::size_t batch);

    const Cell& cell_;
    unsigned threads_;
    CellModel model_;
    std::vector<Origin> origins_;
    PartSources sources_;                              ///< its `index_of` is by batch
    std::vector<postproc::Destination> machine_types_; ///< one for each profile and dialect
    std::vector<std::size_t> type_of_;                 ///< by machine
    std::vector<double> hourly_rates_;            ///< by level; the last stands for the quickest
    std::vector<std::vector<BatchTrials>> tried_; ///< by batch and type
    Diagnostics diagnostics_;
};

} // namespace feedwright::production
