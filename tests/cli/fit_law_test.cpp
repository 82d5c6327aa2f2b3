#include "core/encoding.hpp"
#include "core/files.hpp"
#include "optimizer/cutting/material.hpp"
#include "optimizer/fit/regression.hpp"
#include "tests/support/laws.hpp"

#include <numbers>
#include <random>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

double cg1_speed(double diameter, double life, double feed) {
    return 15.265 * std::pow(diameter, 0.27) * std::pow(life, -0.16) * std::pow(feed, -0.35);
}

double cg1_life(double speed, double feed, double diameter) {
    return std::pow(speed / cg1_speed(diameter, 1, feed), -1 / 0.16);
}

/// A 2³ plan on group CG1, with `row` formatting speed, feed, diameter and life.
template <typename Row>
std::string cg1_table(std::string header, Row row) {
    for (int corner = 0; corner < 8; ++corner) {
        const double speed = corner % 2 == 0 ? 24 : 36;
        const double feed = corner / 2 % 2 == 0 ? 0.127 : 0.254;
        const double diameter = corner / 4 == 0 ? 6.35 : 12.7;
        header += row(speed, feed, diameter, cg1_life(speed, feed, diameter));
    }
    return header;
}

std::string clean_cg1_table() {
    return cg1_table("speed,feed,diameter,life\n", [](double v, double f, double d, double life) {
        return fmt::format("{},{},{},{:.4f}\n", v, f, d, life);
    });
}

/// Box and Muller's, as std::normal_distribution differs between libraries.
double normal_draw(std::mt19937& random) {
    const auto uniform = [&] { return (static_cast<double>(random()) + 0.5) / 4294967296.0; };
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
}

} // namespace

TEST_CASE("Delozier's turning tests give the published regression") {
    const auto data = shared_folder("measured/tool-life");
    if (!data) {
        return;
    }
    const TemporaryFolder folder;
    folder.write("lives.csv", read_file(*data / "turning-life.csv"));
    const auto fit = json_from(folder, "fit taylor @lives.csv");
    CHECK(std::log(number_at(fit, "/life/C")) == Approx(25.054).margin(0.001));
    CHECK(number_at(fit, "/life/v") == Approx(-4.541).margin(0.001));
    CHECK(number_at(fit, "/life/f") == Approx(-1.596).margin(0.001));
    CHECK(number_at(fit, "/intervals/v/1") == Approx(-4.541 + 0.531).margin(0.001));
    CHECK(number_at(fit, "/intervals/f/0") == Approx(-1.596 - 0.357).margin(0.001));
    CHECK(number_at(fit, "/r2") == Approx(0.961).margin(0.0005));
    CHECK(number_at(fit, "/lack_of_fit/F") == Approx(3.29).margin(0.005));
    CHECK(fit["lack_of_fit"]["degrees"] == nlohmann::json{6, 11});
    CHECK(number_at(fit, "/lack_of_fit/p") == Approx(0.042).margin(0.0005));
}

TEST_CASE("NASA's wear curves are fitted by material, with the speed exponent unknown") {
    const auto data = shared_folder("measured/tool-life");
    if (!data) {
        return;
    }
    const TemporaryFolder folder;
    folder.write("wear.csv", read_file(*data / "face-mill-wear.csv"));
    const CommandResult both = command_in(folder, "fit taylor @wear.csv --json");
    CHECK(std::ranges::count(both.out, '\n') == 2);
    CHECK_THAT(both.err, Contains("the speed exponent is unknown") && Contains("curve 6"));
    const auto iron = json_from(folder, "fit taylor @wear.csv --only material=cast_iron");
    CHECK(iron["unknown"] == nlohmann::json{"v"});
    CHECK_FALSE(iron["life"].contains("v"));
    // The plan is balanced, so the exponent is a ratio of geometric means. These are the times at
    // which cases 1, 4, 9 and 10, and then 2, 3, 11 and 12, cross 0.3 mm.
    const double deep = (29 + 3 / 9.0) * (15 + 60 / 11.0) * (22 + 18 / 11.0) * (21 + 30 / 11.0);
    const double shallow = (39 + 4.8) * (57 + 2.4) * (51 + 4.8) * (36 + 4.5);
    CHECK(number_at(iron, "/life/ap") == Approx(std::log2(deep / shallow) / 4));
    CHECK_THAT(refusal_of(folder, "fit taylor @wear.csv -o @m.toml"),
               Contains("several materials"));
    const std::string to_file =
        "fit taylor @wear.csv --only material=cast_iron --flutes 6 -o @m.toml";
    CHECK_THAT(refusal_of(folder, to_file), Contains("no law is written"));
    CHECK(command_in(folder, to_file + " --life-exponent=-0.25").status == 0);
    CHECK_THAT(refusal_of(folder, "fit wear @wear.csv"), Contains("the feed changes"));
    CHECK(json_from(folder, "fit wear @wear.csv --only case=11")["terms"][0]["v"].is_null());
}

TEST_CASE("the 95 % intervals cover the true exponents 95 % of the time") {
    std::mt19937 random{2024};
    std::vector<Factor> factors{{Column::speed}, {Column::feed}, {Column::diameter}};
    for (int run = 0; run < 12; ++run) {
        for (const auto& [bit, low] : {std::pair{0, 24.0}, {1, 0.1}, {2, 8.0}}) {
            factors[bit].values.push_back(low * (run >= 8                ? std::sqrt(1.6)
                                                 : (run >> bit) % 2 == 0 ? 1
                                                                         : 1.6));
        }
    }
    const std::array truths{-1 / 0.16, -0.35 / 0.16, 0.27 / 0.16};
    constexpr int trials = 4000;
    std::array<int, 3> covered{};
    int lack_found = 0;
    for (int trial = 0; trial < trials; ++trial) {
        std::vector<double> lives(12);
        for (std::size_t run = 0; run < lives.size(); ++run) {
            lives[run] =
                cg1_life(factors[0].values[run], factors[1].values[run], factors[2].values[run]) *
                std::exp(0.25 * normal_draw(random));
        }
        const PowerFit fit = fit_power_law(factors, lives, "", 1);
        for (std::size_t i = 0; i < 3; ++i) {
            covered.at(i) += fit.factors[i].interval->contains(truths.at(i)) ? 1 : 0;
        }
        lack_found += fit.lack_of_fit->p < 0.05 ? 1 : 0;
    }
    fmt::print("covered {}, {} and {} of {}; lack of fit in {}\n", covered[0], covered[1],
               covered[2], trials, lack_found);
    // Three standard deviations of such a count are 1 %.
    for (const int count : {covered[0], covered[1], covered[2], trials - lack_found}) {
        CHECK(count == Approx(0.95 * trials).margin(0.011 * trials));
    }
}

TEST_CASE("a table gives the same law however a spreadsheet saves it") {
    const auto german = [](double v, double f, double d, double life) {
        std::string row = fmt::format("{:.4f};{:.2f};;{:.3f};{:.1f}\r\n;;;;\r\n", life, d, f, v);
        std::ranges::replace(row, '.', ',');
        return row;
    };
    const auto inch = [](double v, double f, double d, double life) {
        return fmt::format("{:.6f}\t{}\t{}\t\"{:.3f}\"\n", v / 0.3048, f / 25.4,
                           d < 7 ? "1/4" : "1/2", 60 * life);
    };
    const auto by_rpm = [](double v, double f, double d, double life) {
        return fmt::format("  {:.4f}   {}mm {}  {:.4f}\n", 1000 * v / std::numbers::pi / d, f, d,
                           life);
    };
    const TemporaryFolder folder;
    for (const std::string& saved :
         {clean_cg1_table(), "\xEF\xBB\xBF" + clean_cg1_table(),
          cg1_table("sep=;\r\nStandzeit, Versuch f\xFCr M\xFCller;;;;\r\n\r\nLIFE "
                    "[min];Dia;Notes;FEED, mm/rev;vc\r\n",
                    german),
          encode(cg1_table("\xEF\xBB\xBFSpeed (sfm)\tFeed (ipr)\tDiameter (in)\tTool life (s)\n",
                           inch),
                 Encoding::utf16_le),
          cg1_table("Speed (rpm)  f  d  T\n", by_rpm)}) {
        CAPTURE(saved);
        folder.write("lives.csv", saved);
        const auto fit = json_from(folder, "fit taylor @lives.csv");
        CHECK(number_at(fit, "/life/v") == Approx(-1 / 0.16).epsilon(1e-4));
        CHECK(number_at(fit, "/life/f") == Approx(-0.35 / 0.16).epsilon(1e-4));
        CHECK(number_at(fit, "/life/d") == Approx(0.27 / 0.16).epsilon(1e-4));
        CHECK(number_at(fit, "/life/C") == Approx(std::pow(15.265, 1 / 0.16)).epsilon(1e-3));
    }
}

TEST_CASE("a table that gives no law is refused with the place and the cause") {
    const TemporaryFolder folder;
    for (const auto& [table, said] : std::vector<std::pair<std::string, std::string>>{
             {"title\nSpeed (sfm),life\n100,20\n12o,9\n",
              R"x(t.csv:4:1: error: row 4, column "Speed (sfm)": "12o" is no number)x"},
             {"speed,life\n100,20\n120,0\n", R"(column "life": "0" must be above zero)"},
             {"speed,feed,life\n100,,20\n", R"(column "feed": the cell has no value)"},
             {"speed;life\n100;1,200\n120;400\n", "may be thousands or a decimal"},
             {"speed (knots),life\n100,20\n", R"("knots" is no unit of a speed)"},
             {"speed,feed (mm/min),life\n100,300,20\n", "per revolution or per tooth"},
             {"speed,v (sfm),life\n100,100,20\n", "differs from column"},
             {"speed,feed\n100,0.2\n", R"(no column is named "life")"},
             {"speed,life\n100,\n120,\n", "no row has a life"},
             {"speed,life\n100,20\n", "too few runs"},
             {"speed,feed,life\n100,0.1,20\n120,0.2,9\n100,0.2,12\n",
              "a law in speed and feed needs at least 4"},
             {"speed,feed,d,life\n100,0.1,5,20\n120,0.12,9,9\n140,0.14,9,5\n160,0.16,5,3\n180,0.18,"
              "7,2\n",
              "error: speed and feed move together"},
             {std::string{"PK\x03\x04\x14\0", 6}, "save the sheet as CSV"}}) {
        folder.write("t.csv", table);
        CHECK_THAT(refusal_of(folder, "fit taylor @t.csv -o @m.toml --plot @p.svg"),
                   Contains(said));
    }
    CHECK(files_under(folder.path()).size() == 1);
    CHECK_THAT(refusal_of(folder, "fit taylor @t.csv -o @t.csv", 2), Contains("would overwrite"));

    folder.write("t.csv", "speed,life\n100,20\n120,18\n");
    CHECK_THAT(command_in(folder, "fit taylor @t.csv").err, Contains("no economic optimum"));
    CHECK_THAT(refusal_of(folder, "fit taylor @t.csv -o @m.toml"), Contains("no law is written"));
}

TEST_CASE("two speeds give the shop-floor law, and the next pair to try") {
    const TemporaryFolder folder;
    folder.write("two.csv", "speed,life\n175,23.40\n210,10.97\n");
    const auto fit =
        json_from(folder, "fit taylor @two.csv --rate 33 --edge-cost 3.2 --change-time 7");
    CHECK(number_at(fit, "/life/v") == Approx(-4.155).margin(0.0005));
    CHECK(number_at(fit, "/life/C") == Approx(4.891e10).epsilon(2e-4));
    CHECK(fit["intervals"]["v"].is_null());
    CHECK(fit["trusted_speeds"] == nlohmann::json{173.25, 212.1});
    CHECK(number_at(fit, "/reference_speeds/least-cost/speed") == Approx(153.4).margin(0.05));
    CHECK(fit["reference_speeds"]["least-cost"]["trusted"] == false);
    CHECK(fit["next_speeds"] == nlohmann::json{140, 175});
}

TEST_CASE("a life is where its wear curve crosses the limit") {
    const TemporaryFolder folder;
    // Two edges at each speed, told apart by their times alone. They last 15, 15, 5 and 5 min.
    folder.write("wear.csv",
                 "v,t,VB\n100,10,0.3\n100,20,0.5\n100,12,0.35\n100,18,0.45\n"
                 "200,4,0.3\n200,5,\n200,8,0.7\n200,2,0.1\n200,6,0.5\n300,1,0.1\n300,2,0.2\n");
    const auto fit = json_from(folder, "fit taylor @wear.csv --wear-limit 0.4 --plot @wear.svg");
    CHECK(fit["runs"] == 4);
    CHECK(number_at(fit, "/life/v") == Approx(-std::log2(3.0)));
    CHECK_THAT(read_file(folder.path() / "wear.svg"),
               Contains("Wear curves") && Contains("wear limit"));
}

TEST_CASE("a fit updates a material file, and keeps all else that it holds") {
    const TemporaryFolder folder;
    folder.write("a <b>\".csv", clean_cg1_table());
    const std::string kept =
        "# Ours\r\nformat = 1\r\ndescription = '''\r\n[drilling.hss]\r\nspeed = 1'''\r\n"
        "[drilling.hss]  # twist drills\r\nmax_feed = { C = 0.03, d = 0.6 }\r\n";
    const std::string other = "[drilling.carbide]\r\nspeed = { C = 60, T = -0.25 }\r\n";
    const std::string file =
        folder.write("m.toml", kept + other + "[drilling.hss.speed]\r\nC = 1\r\nT = -0.2");
    const std::string table = (folder.path() / "a <b>\".csv").string();
    REQUIRE(feedwright_command({"fit", "taylor", table, "--tool", "hss", "-o", file}).status == 0);
    const std::string once = read_file(file);
    CHECK_THAT(once, Catch::Matchers::StartsWith(kept) && Contains(other) &&
                         Contains("a <b>\\\".csv: 8 runs"));
    const CuttingLaws laws =
        *load_material(disk_files(), file).laws(Process::drilling, ToolMaterial::hss);
    CHECK(laws.speed->c == Approx(15.265).epsilon(1e-4));
    CHECK(laws.speed->diameter == Approx(0.27).epsilon(1e-4));
    CHECK(laws.speed->life == Approx(-0.16).epsilon(1e-4));
    CHECK(laws.speed->feed == Approx(-0.35).epsilon(1e-4));
    CHECK(laws.speeds_m_per_min->high == Approx(36.36));
    feedwright_command({"fit", "taylor", table, "--tool", "hss", "-o", file});
    CHECK(read_file(file) == once);

    // A new file can start from a built-in one, and the newest law of life is the one in use.
    folder.write("lives.csv", clean_cg1_table());
    folder.write("wear.csv", published_wear_table());
    const auto in_use = [&](const std::string& fit) {
        json_from(folder,
                  "fit " + fit + " --process drilling --tool hss --material 1045 -o @new.toml");
        return *load_material(disk_files(), (folder.path() / "new.toml").string())
                    .laws(Process::drilling, ToolMaterial::hss);
    };
    CHECK(in_use("wear @wear.csv").speeds_m_per_min->high == Approx(175.74));
    const CuttingLaws again = in_use("taylor @lives.csv");
    CHECK((again.speed && again.thrust && !again.wear));

    const std::string inline_table = "format = 1\ndrilling = { hss = { max_feed = { C = 1 } } }\n";
    folder.write("m.toml", inline_table);
    CHECK_THAT(refusal_of(folder, "fit taylor @lives.csv --tool hss -o @m.toml"),
               Contains("nothing is written"));
    CHECK(read_file(file) == inline_table);
}

TEST_CASE("a mill's feed per revolution becomes a feed per tooth") {
    const TemporaryFolder folder;
    folder.write("lives.csv",
                 "speed,feed (mm/rev),life\n100,0.2,64\n200,0.2,4\n100,0.4,32\n200,0.4,2\n");
    const std::string fit = "fit taylor @lives.csv --process milling --tool carbide -o @m.toml";
    CHECK_THAT(refusal_of(folder, fit), Contains("--flutes"));
    json_from(folder, fit + " --flutes 4");
    const auto advice =
        json_from(folder, "advise mill --material @m.toml --diameter 10 --depth 2 --length 9 "
                          "--flutes 4 --feed 0.1 --tool-life 2");
    CHECK(number_at(advice, "/speed") == Approx(200).epsilon(1e-4));
}

TEST_CASE("a force test gives thrust and torque") {
    const TemporaryFolder folder;
    folder.write(
        "loads.csv", cg1_table("speed,feed,diameter,Thrust (kN),torque_Nm\n", [](double v, double f,
                                                                                 double d, double) {
            return fmt::format("{},{},{},{},{}\n", v, f, d,
                               3.57 * std::pow(d, 0.52) * std::pow(f, 0.46) * std::pow(v, -0.17),
                               28 * std::pow(d, 0.63) * std::pow(f, 0.57) * std::pow(v, -0.22));
        }));
    const auto fit = json_from(folder, "fit force @loads.csv --material CG1 -o @m.toml");
    CHECK(number_at(fit, "/thrust/law/C") == Approx(3570));
    CHECK(number_at(fit, "/torque/law/f") == Approx(0.57));
    const CuttingLaws laws = *load_material(disk_files(), (folder.path() / "m.toml").string())
                                  .laws(Process::drilling, ToolMaterial::hss);
    CHECK(laws.torque->speed == Approx(-0.22));
    CHECK(laws.speed->c == 15.265);
    CHECK(laws.diameters_mm->high == Approx(12.7 * 1.01));
}

TEST_CASE("a catalogue's points and ranges give back the law behind them") {
    const TemporaryFolder folder;
    std::string ranges = "Diameter;Feed;Speed min;Speed max\n";
    std::string points = "d,f,v\n";
    for (const double d : {3, 6, 12, 24}) {
        const double f = 0.03 * std::pow(d, 0.7);
        ranges += fmt::format("{};{:.5f} – {:.5f};{};{}\n", d, f / 1.5, f, cg1_speed(d, 25, f),
                              cg1_speed(d, 25, f / 1.5));
        points += fmt::format("{},{},{}\n", d, f, cg1_speed(d, 25, f));
    }
    folder.write("ranges.csv", ranges);
    folder.write("points.csv", points);
    CHECK_THAT(refusal_of(folder, "fit catalogue @ranges.csv"), Contains("--life-exponent"));
    CHECK_THAT(refusal_of(folder, "fit catalogue @points.csv --life-exponent 0.16"),
               Contains("diameter and feed move together"));
    for (const char* given :
         {"@ranges.csv --life-exponent=-0.16 -o @m.toml", "@points.csv --material CG1",
          "@points.csv --life-exponent=-0.16 --feed-exponent=-0.35"}) {
        const auto fit = json_from(folder, std::string{"fit catalogue "} + given);
        CHECK(number_at(fit, "/speed/C") == Approx(15.265).epsilon(1e-3));
        CHECK(number_at(fit, "/speed/d") == Approx(0.27).epsilon(1e-3));
        CHECK(number_at(fit, "/speed/f") == Approx(-0.35).epsilon(1e-3));
        CHECK(fit["rows_met"] == 4);
    }
    CHECK(load_material(disk_files(), (folder.path() / "m.toml").string())
              .laws(Process::drilling, ToolMaterial::hss)
              ->max_feed->diameter == Approx(0.7).epsilon(1e-3));
}

TEST_CASE("a group's constants keep the speed steadiest, inside its members' ranges") {
    const TemporaryFolder folder;
    folder.write("members.csv", "name,C,x,y,m\n<a&b>,13.944,0.30,-0.31,-0.17\nb,16.265,0.27,-0."
                                "37,-0.16\nc,15.586,0.28,-0.34,-0.165\n");
    // Along f = 0.02 · d^0.8 the speed is level for x = −0.8 y, and the members' mean y is
    // −0.34.
    const auto level =
        json_from(folder, "fit group @members.csv --pairs 1:0.02,32:0.32 --plot @g.svg -o @g.toml");
    CHECK(number_at(level, "/speed/C") == Approx(15.265));
    CHECK(number_at(level, "/speed/d") == Approx(0.272));
    CHECK(number_at(level, "/speed/f") == Approx(-0.34));
    CHECK(number_at(level, "/speed/T") == -0.16);
    CHECK_THAT(read_file(folder.path() / "g.svg"), Contains("&lt;a&amp;b&gt;"));
    // Along f ∝ d^0.6, x would be 0.204 and then y −0.45, which no member has.
    const auto held = json_from(folder, "fit group @members.csv --pairs 1:0.03,32:0.24");
    CHECK(number_at(held, "/speed/d") == 0.27);
    CHECK(number_at(held, "/speed/f") == -0.37);
}

TEST_CASE("wear as a free variable gives the published terms and best points") {
    const TemporaryFolder folder;
    folder.write("wear.csv", published_wear_table());
    const auto fit = json_from(folder, "fit wear @wear.csv --wear-limit 0.7 --speeds 174,150 "
                                       "--rate 30 --price 40 --reserve 4");
    REQUIRE(fit["terms"].size() == 2);
    for (const auto& [pointer, value] :
         std::vector<std::pair<std::string, double>>{{"/terms/0/C", 4.47e-5},
                                                     {"/terms/0/T", 0.2},
                                                     {"/terms/0/v", 1.6},
                                                     {"/terms/1/C", 1.024e-19},
                                                     {"/terms/1/T", 4},
                                                     {"/terms/1/v", 6.3},
                                                     {"/first_term_speed/C", 418.5},
                                                     {"/first_term_speed/T", -0.125},
                                                     {"/best_points/0/life_minutes", 8.519},
                                                     {"/best_points/0/wear", 0.334},
                                                     {"/best_points/1/life_minutes", 10.235},
                                                     {"/best_points/1/wear", 0.273},
                                                     {"/best/speed", 159.8},
                                                     {"/best/life_minutes", 9.47},
                                                     {"/best/wear", 0.298}}) {
        CAPTURE(pointer);
        CHECK(number_at(fit, pointer) == Approx(value).epsilon(0.002).margin(0));
    }
    CHECK(fit["best_points"][1]["trusted"] == false);
}

TEST_CASE("noisy wear takes the terms that it needs, and no more") {
    const TemporaryFolder folder;
    const unsigned seed = GENERATE(1, 2, 3);
    std::mt19937 random{seed};
    std::array<std::string, 2> tables{"speed,time,wear\n", "speed,time,wear\n"};
    for (int i = 0; i < 100; ++i) {
        const double speed = 134 + 10 * (i % 5);
        const double minutes = std::floor(i / 5.0) * 0.6 + 0.6;
        const double noise = std::exp(0.03 * normal_draw(random));
        tables[0] +=
            fmt::format("{},{},{}\n", speed, minutes, 1e-4 * std::sqrt(minutes) * speed * noise);
        tables[1] +=
            fmt::format("{},{},{}\n", speed, minutes, published_wear(speed, minutes) * noise);
    }
    folder.write("one.csv", tables[0]);
    folder.write("two.csv", tables[1]);
    CHECK(json_from(folder, "fit wear @one.csv")["terms"].size() == 1);
    const auto fit = json_from(folder, "fit wear @two.csv --speeds 174");
    CHECK(fit["terms"].size() == 2);
    CHECK(number_at(fit, "/best_points/0/life_minutes") == Approx(8.519).epsilon(0.05));
}

TEST_CASE("the handbook fit gives the published curves") {
    const TemporaryFolder folder;
    folder.write("low.csv", published_handbook_table());
    const auto fit = json_from(folder, "fit handbook @low.csv");
    const std::array<std::array<double, 5>, 2> speeds{
        {{76.01, 57.80, 52.36, 45.78, 32.03}, {75.54, 59.70, 50.56, 45.98, 32.22}}};
    for (std::size_t i = 0; i < 10; ++i) {
        CHECK(number_at(fit, fmt::format("/diameters/{}/points/{}/speed", i / 5 * 2, i % 5)) ==
              Approx(speeds.at(i / 5).at(i % 5)).margin(0.006));
    }
    CHECK(number_at(fit, "/diameters/0/points/0/r_length") == Approx(0.1436).margin(5e-5));
    CHECK(number_at(fit, "/diameters/0/points/1/r_length") == Approx(0.2532).margin(5e-5));
    for (const auto& [size, r2] : {std::pair{0, 0.869}, {1, 0.993}, {2, 0.985}}) {
        CHECK(number_at(fit, fmt::format("/diameters/{}/r2_feed", size)) ==
              Approx(r2).margin(5e-4));
    }
    // At d/4 the speeds run from 50.56 to 52.36.
    CHECK(number_at(fit, "/speed_spread/0") == Approx(1.8 / 51.56).margin(0.001));
    folder.write("medium.csv", published_handbook_table({70, 53, 47, 41, 27}));
    const auto medium = json_from(folder, "fit handbook @medium.csv");
    CHECK(number_at(medium, "/diameters/2/r2_speed") > 0.986);
    CHECK(number_at(medium, "/speed_spread/0") < 0.0575);
    folder.write("few.csv", "d,ae,v,f\n10,d/4,52,0.02\n10,d/2,46,0.02\n10,d,32,0.01\n");
    CHECK_THAT(refusal_of(folder, "fit handbook @few.csv"), Contains("too few runs"));
}
