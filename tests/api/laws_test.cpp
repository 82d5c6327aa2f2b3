// The commands about cutting laws run on files in memory, and give their results as values.
#include "api/laws.hpp"
#include "tests/api/plate.hpp"
#include "tests/catch.hpp"

namespace feedwright::test {

TEST_CASE("a law that is fitted in memory gives advice, with no file written") {
    MemoryFiles files;
    files.add("/no such shop/lives.csv", "speed,feed,life\n100,0.2,64\n200,0.2,4\n");
    api::FitLawRequest fit;
    fit.data = "/no such shop/lives.csv";
    fit.output = "/no such shop/ours.toml";
    const api::FitLawResult fitted = api::run_fit_law(fit, files);
    CHECK(std::get<TaylorFit>(*fitted.fits.at(0).law).form->n == Approx(0.25));
    CHECK_FALSE(std::filesystem::exists(fit.output));
    REQUIRE(fitted.material_file);
    files.add(fit.output, fitted.material_file->bytes);

    api::AdviseRequest turn;
    turn.process = Process::turning;
    turn.material = fit.output;
    turn.length = Length::from_mm(40);
    turn.feed = Length::from_mm(0.2);
    turn.tool_life_minutes = 4;
    CHECK_THROWS_AS(api::run_advise(turn, files), api::UsageError);
    turn.diameter = Length::from_mm(30);
    const OperatingPoint best = std::get<CutAdvice>(api::run_advise(turn, files).advice).best;
    CHECK(best.cutting_speed.m_per_min() == Approx(200).epsilon(1e-4));
}

TEST_CASE("a machine is fitted to programs in memory") {
    MemoryFiles files;
    files.add("/no such shop/plate.nc", plate_program);
    files.add("/no such shop/times.csv", "program,seconds\nplate.nc,70\n");
    const api::FitMachineResult result = api::run_fit_machine({.data = "/no such shop/times.csv",
                                                               .parameters = {"tool_change"},
                                                               .input = {.machine = "haas-vf2"},
                                                               .output = "/no such shop/ours.toml"},
                                                              files);
    CHECK(result.fit.readings.at(0).fitted.seconds() == Approx(70).epsilon(0.01));
    CHECK(result.files.at(0).path == "/no such shop/ours.toml");
}

} // namespace feedwright::test
