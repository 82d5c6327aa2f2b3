#pragma once

#include "postproc/posting/writer/parts.hpp"

// What Siemens and Heidenhain share: a tolerance is a cycle, and a hole's cycle is defined once and
// then called at each position. Both count from a surface, which Fanuc's cycles do not name. It is
// then taken to be the R level, with no clearance above it.
namespace feedwright::postproc {

class ConversationalWriter : public SyntaxWriter {
public:
    ConversationalWriter(WriterContext& context, ModeWriter& modes)
        : SyntaxWriter{context}, modes_{modes} {}

    void write_path_mode(const parser::State& state) override;
    bool write_cycle(const CycleCall& call) override;

protected:
    /// How far the tool lifts to break a chip.
    static constexpr double chip_gap_mm = 0.2;

    /// `size` is empty to end the tolerance.
    virtual std::string tolerance_blocks(const std::string& size) const = 0;
    /// The block that chooses blending or exact stop where there is no tolerance.
    virtual std::string_view blend_block(bool /*is_on*/) const { return ""; }
    /// The hole's return level is where the cycle ends.
    virtual std::string cycle_definition(const CycleCall& call) = 0;
    /// Sets the modes in which a cycle is defined.
    virtual void write_cycle_modes() = 0;
    /// `axes` are the words that lead to the hole.
    virtual std::string cycle_call(const std::string& axes) const = 0;

private:
    ModeWriter& modes_;
    bool has_set_tolerance_ = false;
};

} // namespace feedwright::postproc
