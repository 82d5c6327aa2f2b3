#include "core/csv.hpp"
#include "tests/catch.hpp"

using namespace feedwright;
using namespace feedwright::test;

TEST_CASE("A table is read as any spreadsheet saves it") {
    const std::string saved = GENERATE("program,seconds\n\"a, \"\"b\"\"\",1.5\n",
                                       "\xEF\xBB\xBFProgram ;Seconds\r\na, \"b\";1,5\r\n;\r\n",
                                       "Times, week 3\r\rprogram\tseconds\t\ra, \"b\"\t 1.5");
    const CsvTable table{saved, "t.csv", "program"};
    REQUIRE(table.rows().size() == 1);
    CHECK(table.rows()[0][table.column("program")].text == "a, \"b\"");
    CHECK(read_decimal(table.rows()[0][table.column("seconds")].text) == 1.5);
}

TEST_CASE("A table that could be misread is refused") {
    CHECK_THROWS_WITH(CsvTable("a,b\n1,2,5\n", "t.csv", "a"),
                      "the row has more cells than the header");
    CHECK_THROWS_WITH(CsvTable("a,b\n1,\"2\n3,4\n", "t.csv", "a"), "the quote is never closed");
    CHECK_THROWS_WITH(CsvTable("a,A\n1,2\n", "t.csv", "a"), "a second column is named \"a\"");
    CHECK_THROWS_WITH(CsvTable("", "t.csv", "a"), "no row names a column \"a\"");
    CHECK(!read_decimal("1,234"));
    CHECK(!read_decimal("nan"));
}

TEST_CASE("Text stays text in a spreadsheet") {
    CHECK(csv_text("1/4 END MILL") == "1/4 END MILL");
    CHECK(csv_text("1/4") == "'1/4");
    CHECK(csv_text("0012") == "'0012");
    CHECK(csv_text(" =SUM(A1,\"x\")") == "\"'=SUM(A1,\"\"x\"\")\"");
}
