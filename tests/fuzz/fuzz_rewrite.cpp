// Any bytes are refused with an Error, or come back with other S and F words and nothing else.
// A failed proof writes nothing, so it is safe, but it is a fault all the same.
#include "parser/engine/interpreter.hpp"
#include "postproc/posting/post.hpp"
#include "reports/summary.hpp"
#include "tests/fuzz/require.hpp"

namespace feedwright::test {
namespace {

Setup setup_named(const std::string& machine, const std::string& material, bool has_stock = false) {
    Job job;
    if (has_stock) {
        job.stocks = {{.min = {-20, -20, -30}, .max = {100, 70, 0}}};
        job.split = material.empty();
    }
    if (!machine.empty()) {
        job.machine = Named{machine};
    }
    if (!material.empty()) {
        job.material = Named{material};
    }
    return load_setup(no_files(), job);
}

void require_same_path(const Toolpath& before, const Toolpath& after) {
    require(before.moves.size() == after.moves.size(), "the moves are as many");
    for (std::size_t i = 0; i < before.moves.size(); ++i) {
        require(before.moves[i].end == after.moves[i].end &&
                    before.moves[i].kind == after.moves[i].kind,
                "the path is the same");
    }
}

void rewrite_bytes(const std::string& saved) {
    // The length picks the setup, so that every input is a plain program.
    static const std::array setups{setup_named("generic-vmc", "aluminium-6061"),
                                   setup_named("haas-vf2", "steel-1045"),
                                   setup_named("tormach-1100mx", "stainless-304"),
                                   setup_named("grbl-router", ""),
                                   setup_named("", "aluminium-6061"),
                                   setup_named("generic-hmc", ""),
                                   setup_named("generic-vmc", "steel-1045", true),
                                   setup_named("generic-vmc", "", true)};
    const Setup& setup = setups.at(saved.size() % setups.size());
    try {
        Program program = open_program("<fuzz>", saved, setup);
        const Rewrite rewrite = optimize(program, setup);
        for (const std::string& text : {summary_text(rewrite, setup, "<fuzz>", "-", true),
                                        summary_json(rewrite, setup, "<fuzz>", "-")}) {
            require(to_utf8(text) == text, "the summary is UTF-8");
        }
        if (rewrite.bytes != saved && rewrite.blocks_added == 0) {
            ReadOptions options = program.options;
            options.control.default_units = program.survey.units;
            Program again = open_program("<fuzz>", rewrite.bytes, options);
            require_same_path(interpret(program), interpret(again));
        }
        const auto dialect = static_cast<Dialect>(saved.size() / setups.size() % 6);
        post(program, setup, setups.front().machine, {.dialect = dialect});
    } catch (const Error& error) {
        require(!std::string_view{error.what()}.starts_with("the proof failed"),
                to_text(error.diagnostic()));
    }
}

} // namespace
} // namespace feedwright::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    feedwright::test::rewrite_bytes({data, data + size});
    return 0;
}
