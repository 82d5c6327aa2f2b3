#include "tests/support/rewriting.hpp"

#include "core/files.hpp"

namespace feedwright::test {

Setting settings(const std::string& toml, const std::string& file) {
    return Setting::parse("format = 1\nunits = \"mm\"\n" + toml, file, disk_files());
}

std::string plain_machine(int max_rpm, const std::string& more) {
    return "[spindle]\nmax_rpm = " + std::to_string(max_rpm) + "\n[axes]\nrapid = 30000\n" + more;
}

Setup setup_of(const std::string& machine, const std::string& material, const std::string& job) {
    const auto is_toml = [](const std::string& text) {
        return text.find('=') != std::string::npos;
    };
    Setup setup{.job = read_job(settings(job, "job.toml")), .files = &disk_files()};
    if (!machine.empty()) {
        setup.machine = is_toml(machine) ? read_machine(settings(machine))
                                         : load_machine(disk_files(), machine);
    }
    if (!material.empty()) {
        setup.material = is_toml(material) ? read_material(settings(material))
                                           : load_material(disk_files(), material);
    }
    return setup;
}

Rewrite rewrite_of(const std::string& program, const Setup& setup) {
    Program opened = open_program("part.nc", program, setup);
    return optimize(opened, setup);
}

Toolpath path_of(const std::string& program, const Setup& setup) {
    Program opened = open_program("part.nc", program, setup);
    return run_program(opened, setup.job).path;
}

std::vector<double> feeds_of_rewrite(const std::string& program, const Setup& setup) {
    const Toolpath path = path_of(rewrite_of(program, setup).bytes, setup);
    std::vector<double> feeds;
    for (const Move& move : path.moves) {
        if (move.is_feed()) {
            feeds.push_back(move.feed.mm_per_min());
        }
    }
    return feeds;
}

std::vector<double> programmed_feeds(const Toolpath& before, const Toolpath& after) {
    std::vector<double> feeds;
    std::size_t source = 0;
    for (std::size_t i = 0; i < after.moves.size() && source < before.moves.size(); ++i) {
        feeds.push_back(before.moves[source].feed.mm_per_min());
        source += norm(after.moves[i].end - before.moves[source].end) < 1e-6 ? 1 : 0;
    }
    const bool is_same = source == before.moves.size() && feeds.size() == after.moves.size();
    return is_same ? feeds : std::vector<double>{};
}

std::string said_by(const Rewrite& rewrite) {
    std::string text;
    for (const Diagnostic& diagnostic : rewrite.diagnostics) {
        text += to_text(diagnostic);
    }
    return text;
}

} // namespace feedwright::test
