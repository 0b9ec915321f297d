// Every ordinary form of a table gives the values of the clean one; the others are refused.
#include "support/tables.hpp"

namespace thalweg {
namespace {

constexpr std::string_view clean = "x,t,w\n100,0,0.5\n1500,0,1.25\n100,3600,2\n";
const ObservedRows clean_rows{{1, 100, 0, 0.5, 0}, {1, 1500, 0, 1.25, 0}, {1, 100, 3600, 2, 0}};

struct Form {
  std::string bytes;
  Settings settings = {};
};

void expect_clean(const std::vector<Form>& forms) {
  for (const Form& form : forms) {
    try {
      EXPECT_TRUE(are_close(observed(form.bytes, form.settings), clean_rows)) << form.bytes;
    } catch (const InputError& error) {
      ADD_FAILURE() << error.what() << "\n" << form.bytes;
    }
  }
}

TEST(TableForms, Delimiters) {
  expect_clean({{std::string{clean}},
                {"x;t;w\n100;0;0.5\n1500;0;1.25\n100;3600;2\n"},
                {"x\tt\tw\n100\t0\t0.5\n1500\t0\t1.25\n100\t3600\t2\n"},
                {"x\t\tt\tw\n100\t\t0\t0.5\n1500.000\t0\t1.25\n100\t\t3600\t2\n"},
                {"   x (m)  t [s]   w\n 100   0  0.5\n1500\t0  1.25 \n 100  3600  2"},
                {"x | t | w\n---|---|---\n100 | 0 | 0.5\n1500 | 0 | 1.25\n100 | 3600 | 2\n"},
                {"sep=;\nx ; t ; w;\n100 ; 0 ; 0.5;\n;;;\n\n1500;0;1.25;;\n100;3600;2;\n\n"}});
}

TEST(TableForms, Numbers) {
  expect_clean({{"x;t;w\n100;0;0,5\n1500;0;1,250\n100;3600;2\n"},
                {"x,t,w\n100,0,\"0,5\"\n1500,0,\"1,25\"\n100,3600,2\n"},
                {"x t w\n100 0 0,5\n1500 0 1,25\n100 3600 2\n"},
                {"x;t;w\n100;0;0,5\n1.500,0;0;1,25\n100;3 600;2\n"},
                {"x,t,w\n100,0,.5\n\"1,500.0\",0,+1.25\n100,3600.,2\n"},
                {"x;t;w\n100;0;0,5\n1.500;0;1,25\n100;3.600;2\n", {{"table.decimal", "comma"}}},
                {"x t w\n1.0D2 0.0d0 5.0D-1\n1.5D+03 -0 1.25E0\n1e2 3.6D3 2\n"}});
}

TEST(TableForms, EncodingsAndLineEnds) {
  expect_clean({{"\xEF\xBB\xBF" + std::string{clean}},
                {as_utf16(clean, false, true)},
                {as_utf16(clean, true, true)},
                {as_utf16(clean, false, false)},
                {"x,t,H\xF6he\n100,0,0.5\n1500,0,1.25\n100,3600,2\n", {{"table.level", "Höhe"}}},
                {"x,t,w\n100,0,\u00A00.5\n1500,\u22120,1.25\n100,3600,2\n\x1A"},
                {"x,t,w\r\n100,0,0.5\r\n1500,0,1.25\r\n100,3600,2\r\n"},
                {"x,t,w\r100,0,0.5\r1500,0,1.25\r100,3600,2"}});
}

TEST(TableForms, WhatSurroundsTheHeader) {
  const std::string rows = "100,0,0.5\n1500,0,1.25\n100,3600,2\n";
  expect_clean(
      {{"Level and velocity by x and time\nStation,1234\nDate,2024-05-01\n\nx,t,w\n" + rows},
       {"# x, t, u, w: see \"notes\n% more\nx,t,w\n# none\n" + rows + "End of data\n"},
       {"# x,t,w\n" + rows},
       {"x,t,w\n100,0,0.5 # checked\nx,t,w\n1500,0,1.25\n100,3600,2\n"},
       {"x,t,w\nkm,h,cm\n0.1,0,50\n1.5,0,125\n0.1,1,200\n"},
       {"[km],[h],[cm]\nx,t,w\n0.1,0,50\n1.5,0,125\n0.1,1,200\n"},
       {"x,t,w\n# km,h,cm\n0.1,0,50\n1.5,0,125\n0.1,1,200\n"},
       {rows, {{"table.a.csv.columns", "x, t, level"}}},
       {"A,B,C\n" + rows, {{"table.x", "A"}, {"table.t", "b"}, {"table.level", "C"}}},
       {"x,t\n1,2\nx,t,w\n" + rows, {{"table.skip", "2"}}}});
}

TEST(TableForms, ColumnsAndRowsInAnyOrder) {
  expect_clean(
      {{",Note,LEVEL,Time,X\n0,\"a, "
        "\"\"b\"\"\nc\",2,3600,100\n1,,1.25,0,1500\n2,-9999,0.5,0,100\n"},
       {"x,t,w,note\n100,3600,2\n100,0,0.5,ok\n1500,0,1.25\n100,0,0.5\n"},
       {"\"x\",\"t\",\"Water level\n(m)\"\n\"100\",\"0\",\"0.5\"\n1500,0,1.25\n100,3600,2\n"}});
}

TEST(TableForms, Gaps) {
  const std::string text{clean};
  expect_clean({{text + "1,1,\n2,1,NaN\n3,1,NA\n4,1,#N/A\n#N/A,#N/A,#N/A\n5,1,-\n"},
                {text + "1,1,-9999\n2,1,-9999.0\n3,1,dry\n", {{"table.missing", "-9999, dry"}}},
                {"x,t,w,u\n100,0,0.5,broken\n1500,0,1.25,\n100,3600,2,-9999\n",
                 {{"observations.use", "level"}}}});
  EXPECT_EQ(observed("x,t,Q\n1,1,-9999\n", {{"table.missing", "none"}})[0][3], -9999);
  EXPECT_EQ(observed("x,t,Q\n999,9999,999\n1,1,800\n").size(), 2);
}

TEST(TableForms, UnitsAndOffsets) {
  expect_clean({{"x (km),t [min],level (mm)\n0.1,0,500\n1.5,0,1250\n0.1,60,2000\n"},
                {"x_km;Time, h;w/cm\n0.1;0;50\n1.5;0;125\n0.1;1;200\n"},
                {"x,t,stage (m a.s.l.)\n100,0:00:00,0.5\n1500,00:00:00,1.25\n100,01:00:00,2\n"},
                {"x,t,w\n0,30,20\n1400,30,95\n0,3630,170\n",
                 {{"table.level_unit", "cm"},
                  {"table.level_offset", "30 cm"},
                  {"table.t_offset", "-30"},
                  {"table.x_offset", "0.1 km"}}}});
  EXPECT_TRUE(are_close(
      observed("x (ft),t (d),u (ft/s),u_error,Q (cfs),Q_error (l/s)\n10,1,2,0.1,100,500\n"),
      {{0, 3.048, 86400, 0.6096, 0.03048}, {3, 3.048, 86400, 2.8316846592, 0.5}}));
  for (const char* unit : {"m3/s", "m^3/s", "m³/s", "m3 s-1", "M3/S", "cumecs"})
    EXPECT_EQ(observed(fmt::format("x,t,Q ({})\n1,1,7\n", unit))[0][3], 7) << unit;
}

TEST(TableForms, Dates) {
  const auto dated = [](const char* first, const char* second) {
    return fmt::format("x;t;w\n100;{0};0.5\n1500;{0};1.25\n100;{1};2\n", first, second);
  };
  const Settings zoned{{"time.start", "2024-03-01T00:30:00+01:00"},
                       {"time.end", "2024-03-02 00:00 UTC"}};
  const Settings local{{"time.start", "29 Feb 2024 23:30"}};
  const Settings early{{"time.start", "2024-05-01"}};
  expect_clean(
      {{dated("2024-02-29T23:30:00Z", "2024-02-29 19:30 EST"), zoned},
       {dated("20240229T233000Z", "2024-03-01T06:00:00.000+0530"), zoned},
       {dated("2024/03/01 01:30", "2024/03/01 02:30"), zoned + Settings{{"table.zone", "UTC+2"}}},
       {dated("29.02.2024 23:30", "01.03.2024 00:30"), local},
       {dated("2/29/2024 11:30 PM", "3/1/2024 12:30:00 AM"), local},
       {dated("Feb 29, 2024 23:30", "01-Mar-24 00:30"), local},
       {dated("05/01/24", "05/01/24 01:00"), early + Settings{{"table.date_order", "mdy"}}},
       {dated("01/05/2024", "01/05/2024 01:00"), early + Settings{{"table.date_order", "dmy"}}},
       {"x,Date,Time,w\n100,2024-05-01,00:00,0.5\n1500,2024-05-01,0:00,1.25\n100,2024-05-01,01:00,"
        "2\n",
        early},
       {"x time w\n100 2024-05-01 00:00 0.5\n1500 2024-05-01 00:00 1.25\n100 2024-05-01 01:00 2\n",
        early},
       {"x,time (UTC),w\n100,2024-02-29 23:30,0.5\n1500,2024-02-29 23:30,1.25\n100,2024-03-01 "
        "00:30,2\n",
        zoned},
       {"x,t,w\n100,24,0.5\n1500,24,1.25\n100,25,2\n",
        early + Settings{{"table.t_unit", "h since 2024-04-30"}}},
       {"x,t (hours since 2024-05-01),w\n100,0,0.5\n1500,0,1.25\n100,1,2\n", early}});
}

TEST(TableForms, OneColumnPerGauge) {
  const std::string rows = "\n0,0.5,1.25\n3600,2,\n";
  expect_clean(
      {{"t,w@100,level @ 1.5 km" + rows},
       {"t,w(x=100),w_1500m" + rows},
       {"t,100,1500" + rows, {{"observations.use", "level"}}},
       {"t,x=0.1,x=1.5" + rows, {{"table.kind", "level"}, {"table.x_unit", "km"}}},
       {"Time,up,down" + rows, {{"table.kind", "level"}, {"table.x", "100, 1500"}}},
       {"Time,up,down\n0,0.5,0.25\n3600,2,\n",
        {{"table.level", "down, up"}, {"table.x", "1500, 100"}, {"table.level_offset", "1, 0"}}}});
}

TEST(TableForms, OneFilePerGauge) {
  const Scratch folder;
  folder.write("Up #1, left.txt", "t,level\n0,0.5\n3600,2\n");
  folder.write("down.rdb",
               "# USGS\nagency_cd\tdatetime\ttz_cd\t02_00065\t02_00065_cd\n5s\t20d\t6s\t14n\t10s\n"
               "USGS\t2024-11-03 01:00\tEDT\t2.5\tP\nUSGS\t2024-11-03 01:00\tEST\tIce\tP\n");
  const Deck deck = Deck::parse(
      basin_deck(
          {{"channel.x_max", "2 km"}, {"time.start", "2024-11-03 05:00Z"}, {"time.end", "1 h"}})
              .resolved_text() +
          "[observations]\nfile = \"Up #1, left.txt\"\nfile = down.rdb\n[table \"Up #1, "
          "left.txt\"]\nx = 100\n"
          "[TABLE down.rdb]\nX = 1500\nlevel_offset = 0.488\n",
      folder.path / "a.ini");
  Sources sources;
  const auto data =
      read_problem(Deck::parse(deck.resolved_text(), deck.path()), sources, Task::invert)
          .observations;
  EXPECT_EQ(data->x, (Vector{100, 1500, 100}));
  EXPECT_EQ(data->t, (Vector{0, 0, 3600}));
  EXPECT_EQ(data->value, (Vector{0.5, 1.25, 2}));
  const std::string account = sources.accounts.at(folder.path / "down.rdb").text();
  for (const char* part : {"2 rows", "RDB, tabs", "level, in ft, plus 0.488, at x = 1500",
                           "1 values used; left out 1 gaps", "not used: 'agency_cd'"})
    EXPECT_NE(account.find(part), std::string::npos) << account;
}

TEST(TableForms, WhatIsAmbiguousOrBrokenIsRefusedWithItsLine) {
  struct Case {
    std::string bytes, line, cause;
    Settings settings = {};
  };
  const Settings local{{"time.start", "2024-05-01"}};
  const std::vector<Case> cases{
      {"x,t,w\n1,0,1\n2,0,-9999\n", ":3", "missing = -9999"},
      {"x,t,w\n1,0,1\n2,0,999.9\n", ":3", "a mark for a gap"},
      {"x,t,w\n1,0,1\n2,0,1O\n", ":3", "'1O' is not a number"},
      {"x,t,w\n1,0,1\n2,0,inf\n", ":3", "not a number"},
      {"x,t,w\n1,0,1\n2,0,1,5\n", ":3", "4 cells"},
      {"x,t,w\n1,0,1\n2,0\n", ":3", "2 cells"},
      {"x t w\n1 0 1\n2 1\n", ":3", "2 cells"},
      {"x,t,w\n1,0,1\n,0,1\n", ":3", "no place or time"},
      {"x,t,w\n1,0,1\nGauge two\n2,0,1\n", ":3", "text between"},
      {"x,t,w,note\n1,0,1,\"\n2,0,1,\"\n3,0,1,\n", ":2", "quote"},
      {"x,t,w,w_error\n1,0,1,0\n", ":2", "must be positive"},
      {"x\tt\tw\n1,250\t0\t1\n", ":2", "decimal = point"},
      {"x;t;w\n1.250;0;0,5\n", ":2", "decimal = point"},
      {"x,t,w\n\"1,250\",0,0.5\n", ":2", "decimal = point"},
      {"x,t,w (cubit)\n1,0,1\n", ":1", "'cubit' is no unit of level"},
      {"x,t,w\nm,s,m/s\n1,0,1\n", ":1", "'m/s' is no unit of level"},
      {"x,t,w (cm)\n1,0,1\n",
       "",
       "but column 'w (cm)' says cm",
       {{"table.a.csv.level_unit", "ft"}}},
      {"x,Time,T,w\n1,0,20,1\n", ":1", "both 'Time' and 'T'"},
      {"x,t_rel,w\n1,0,1\n", ":1", "'t_rel' looks like one"},
      {"t,w\n0,1\n", ":1", "x = ..."},
      {"t,w_1,w_2\n0,1,2\n", ":1", "no column of observations"},
      {"x,t,w\n1,01/05/2024,1\n", ":2", "could be swapped", local},
      {"x,t,w\n1,13/05/24,1\n", ":2", "which part is the year", local},
      {"x,t,w\n1,2024-02-30,1\n", ":2", "no day of the calendar", local},
      {"x,t,w\n1,13/05/2024,1\n1,05/14/2024,1\n", ":3", "no day of the calendar", local},
      {"x,t,w\n1,2024-05-01 00:00Z,1\n", ":1", "time.start has none", local},
      {"x,t,w\n1,2024-05-01,1\n", ":1", "zone = UTC", {{"time.start", "2024-05-01 00:00Z"}}},
      {"x,t,w\n1,2024-05-01,1\n", ":1", "time.start is none"},
      {"x,t,w\n1,45413.5,1\n", ":1", "numbers for dates", local},
      {"x,t,w\n1,12:30,1\n", ":2", "hours or minutes"},
      {"1,0,1\n2,0,1\n", ":1", "no header"},
      {"", "", "empty"},
      {"PK\3\4", "", "no sound Excel workbook"},
      // NOLINTNEXTLINE(bugprone-string-constructor): the line is meant to be too long
      {"x,t,w\n1,0," + std::string(10'000'001, '1'), ":2", "longer than"},
      {"x,t,w\n1,0,1\n1" + std::string(200'000, ','), ":3", "more than 100000 cells"}};
  for (const Case& bad : cases) {
    EXPECT_TRUE(
        refuses([&] { observed(bad.bytes, bad.settings); },
                {bad.line.empty() ? "" : "a.csv" + bad.line + ": error", bad.cause, "fix: "}))
        << bad.bytes.substr(0, 80);
  }
}

Curve inflow_of(std::string_view bytes) {
  const Scratch folder;
  folder.write("q.csv", bytes);
  return basin({{"left.type", "discharge"}, {"left.discharge", "q.csv"}, {"time.end", "2"}},
               folder.path)
      .model.nodes[0]
      .discharge;
}

TEST(TableForms, ACurveKeepsItsJumpsAndDropsItsRepeats) {
  EXPECT_EQ(inflow_of("t,Q\n2,3\n0,1\n1,\n2,3\n").values, (Vector{1, 3}));
  EXPECT_EQ(inflow_of("t,Q\n0,5\n1,5\n1,2\n2,2\n").values, (Vector{5, 5, 2, 2}));
  EXPECT_EQ(inflow_of("t,Q\n2,2\n1,2\n1,5\n0,5\n").values, (Vector{5, 5, 2, 2}));
  EXPECT_EQ(inflow_of("t,Q\n1,2\n0,5\n2,2\n1,5\n").values, (Vector{5, 3.5, 2}));
  EXPECT_TRUE(
      refuses([] { inflow_of("x,t,Q\n0,0,1\n9,0,2\n0,2,1\n9,2,2\n"); }, {"q.csv:3", "several x"}));
}

TEST(TableForms, AnotherRankGetsTheTablesWithoutTheirFiles) {
  const Settings settings{{"observations.file", "a.csv"}, {"time.start", "2024-05-01 00:00:00.5Z"}};
  Sources first;
  std::optional<Scratch> folder{std::in_place};
  folder->write("a.csv", "x,t,w,note\n0.5,2024-05-01 00:00:00.75Z,1,ok\n");
  const Deck deck = basin_deck(settings, folder->path);
  read_problem(deck, first, Task::invert);
  folder.reset();
  Sources second;
  second.import_tables(first.export_tables());
  EXPECT_EQ(read_problem(deck, second, Task::invert).observations->t, Vector{0.25});
}

}  // namespace
}  // namespace thalweg
