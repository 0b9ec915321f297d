// What a file states about its values is used, or the file is refused with a fix that works.
// Prose changes nothing.
#include <fmt/ranges.h>

#include "support/fixes.hpp"

namespace thalweg {
namespace {

const Settings gauge{{"table.a.csv.x", "100"}, {"time.start", "2024-05-13 12:00"}};
const Settings utc_gauge = gauge + Settings{{"time.start", "2024-05-13 12:00 UTC"}};

Settings of_file(std::string_view key, std::string_view value) {
  return {{"table.a.csv." + std::string{key}, std::string{value}}};
}

/// Two readings a quarter of an hour apart.
ObservedRows readings(Kind kind, double first, double second) {
  const auto index = static_cast<double>(kind);
  return {{index, 100, 0, first, 0}, {index, 100, 900, second, 0}};
}

const ObservedRows metres = readings(Kind::level, 3, 4);
const ObservedRows feet = readings(Kind::level, 3 * 0.3048, 4 * 0.3048);
const ObservedRows centimetres = readings(Kind::level, 0.03, 0.04);
const ObservedRows cubic_feet = readings(Kind::discharge, 3 * 0.028316846592, 4 * 0.028316846592);
const std::string two_rows = "\n2024-05-13 12:00,3\n2024-05-13 12:15,4\n";

struct Sample {
  std::string bytes;
  ObservedRows expected;
  Settings settings = {};
};

void expect_read(const std::vector<Sample>& samples, const Settings& common = gauge) {
  for (const Sample& sample : samples) {
    const std::string refusal = refusal_of(sample.bytes, common + sample.settings);
    EXPECT_EQ(refusal, "") << sample.bytes;
    if (!refusal.empty()) continue;
    EXPECT_TRUE(are_close(observed(sample.bytes, common + sample.settings), sample.expected))
        << sample.bytes;
  }
}

std::string warnings_of(std::string_view bytes, const Settings& settings) {
  const Scratch folder;
  folder.write("a.csv", bytes);
  Sources sources;
  read_problem(basin_deck(any_observations + settings, folder.path), sources, Task::invert);
  return fmt::to_string(fmt::join(sources.warnings, "\n"));
}

TEST(TableStatements, UnitsInAnyPartOfATitle) {
  const auto titled = [](const std::string& title, const ObservedRows& expected) {
    return Sample{"time,\"" + title + "\"" + two_rows, expected,
                  of_file(expected[0][0] == 1 ? "level" : "discharge", "\"" + title + "\"")};
  };
  expect_read(
      {titled("Sensor Depth ft", feet), titled("Lvl_ft_Avg", feet), titled("Lvl_ft_Min", feet),
       titled("waterLevelCm", centimetres), titled("cm above the zero", centimetres),
       titled("Water level in feet", feet), titled("Stage (ft, NAVD88)", feet),
       titled("Water Level, feet (LGR S/N: 1001, SEN S/N: 1001)", feet),
       titled("W [cm ü. PNP]", centimetres), titled("Level cmH2O", centimetres),
       titled("Pegel km 12", metres), titled("Gauge in Mill Lane", metres),
       titled("63160_Mean", feet), titled("X_00060_00000", cubic_feet),
       titled("Discharge, cubic feet per second", cubic_feet), titled("FlowCFS", cubic_feet),
       titled("Abfluss in Liter pro Sekunde", readings(Kind::discharge, 0.003, 0.004)),
       titled("Flow ML/d", readings(Kind::discharge, 3 / 86.4, 4 / 86.4)),
       titled("Level (yd)", readings(Kind::level, 3 * 0.9144, 4 * 0.9144))});
}

TEST(TableStatements, UnitsAboveTheHeader) {
  const auto under = [](const std::string& notes, const ObservedRows& expected) {
    return Sample{notes + "\ntime,level" + two_rows, expected};
  };
  expect_read(
      {under("# All values are in feet", feet),
       under("Einheit;cm", centimetres),
       under("# Unit of measure: ft", feet),
       under("LEVEL\nUNIT: ft\nOffset: 0.0 ft\nTEMPERATURE\nUNIT: °C", feet),
       under("# 00065  Gage height, feet", feet),
       under("Wasserstand [cm]", centimetres),
       under("# width in m, level in cm", centimetres),
       under("# Water levels in cm above the gauge's zero", centimetres),
       under("# Gauge readings in inches", readings(Kind::level, 3 * 0.0254, 4 * 0.0254)),
       under("# Unit: in", readings(Kind::level, 3 * 0.0254, 4 * 0.0254)),
       under("# level in cm, discharge in l/s", centimetres),
       under("Station: Three Mile Creek at Ft Smith\nGauge datum: 120.5 ft", metres),
       under("# The sensor hangs 3 ft below the bridge", metres),
       {"# Unit: ft\ntime,level (cm)" + two_rows, centimetres},
       {"Datum,Pegel (cm)" + two_rows, centimetres, of_file("columns", "t, level")},
       {"Zeit,Pegel,Quality\n2024-05-13 12:00,3,\n2024-05-13 12:15,4,\n2024-05-13 12:30,9,bad\n",
        metres, of_file("columns", "t, level, other")},
       {"t,Sensor cm @ 100\n0,3\n900,4\n", centimetres, of_file("kind", "level")},
       {"Zeit,Pegel\n,cm" + two_rows, centimetres, of_file("columns", "t, level")}});
  EXPECT_TRUE(are_close(observed("# x in km and level in cm\nx,t,level\n0.1,0,3\n0.1,900,4\n"),
                        centimetres));
}

TEST(TableStatements, UnitsInAColumnOrACode) {
  expect_read(
      {{"time,level,unit\n2024-05-13 12:00,300,cm\n2024-05-13 12:15,4,m\n", metres},
       {"time,wse,width,width_units,wse_units\n2024-05-13 12:00,3,9,m,ft\n2024-05-13 "
        "12:15,4,9,m,ft\n",
        feet},
       {"time,level\n2024-05-13 12:00,3 ft\n2024-05-13 12:15,4 ft\n", feet},
       {"time,parameter_code,value\n2024-05-13 12:00,00060,3\n2024-05-13 12:15,00060,4\n",
        cubic_feet},
       {"code_station;grandeur_hydro;date_obs;resultat_obs\nA1;H;2024-05-13 "
        "12:00;30\nA1;H;2024-05-13 "
        "12:15;40\n",
        centimetres},
       {"measure,dateTime,date,value\nab-flow--i-15_min-m3_s,2024-05-13T12:00:00,2024-05-13,3\n"
        "ab-flow--i-15_min-m3_s,2024-05-13T12:15:00,2024-05-13,4\n",
        readings(Kind::discharge, 3, 4)}});
}

TEST(TableStatements, StampsInAnySpelling) {
  std::vector<Sample> samples;
  for (const char* form :
       {"2024051312{}", "2024051312{}00", "20240513 12{}", "20240513 12:{}", "13.05.2024 12.{}",
        "13. Mai 2024 12:{} Uhr", "Mon, 13 May 2024 12:{}:00", "13MAY2024:12:{}:00",
        "13May2024 12{}", "2024-05-13 12h{}", "12:{} 13/05/2024", "2024-5-13 12:{}:0"}) {
    samples.push_back(
        {fmt::format("time;level\n{};3\n{};4\n", fmt::format(fmt::runtime(form), "00"),
                     fmt::format(fmt::runtime(form), "15")),
         metres});
  }
  expect_read(samples);
  expect_read(
      {{"Year,Month,Day,Hour,Minute,level\n2024,5,13,12,0,3\n2024,5,13,12,15,4\n", metres},
       {"#YY MM DD hh mm level\n2024 05 13 12 00 3\n2024 05 13 12 15 4\n", metres},
       {"year,doy,hhmm,level\n2024,134,1200,3\n2024,134,1215,4\n", metres},
       {"date,time,level\n20240513,1200,3\n20240513,1215,4\n", metres},
       {"date,hour,level\n2024-05-13,12,3\n2024-05-13,12.25,4\n", metres},
       {"Date,Time,ms,level\n2024-05-13,11:59:59,500,3\n2024-05-13,12:14:59,500,4\n", metres,
        of_file("t_offset", "0.5")},
       {"from,to,level\n2024-05-13 11:55,2024-05-13 12:05,3\n2024-05-13 12:10,2024-05-13 12:20,4\n",
        metres},
       {",level" + two_rows, metres}});
}

TEST(TableStatements, ZonesAndEpochs) {
  const std::string later = "\n2024-05-13 14:00,3\n2024-05-13 14:15,4\n";
  expect_read({{"t,level\n1715601600,3\n1715602500,4\n", metres},
               {"timestamp,level\n1715601600000,3\n1715602500000,4\n", metres},
               {"time,level\n768916800,3\n768917700,4\n", metres},
               {"\"Date Time, GMT+02:00\",level" + later, metres},
               {"time (Europe/Berlin),level" + later, metres},
               {"# Time zone: UTC+2\ntime,level" + later, metres},
               {"time,level\nCEST,m" + later, metres},
               {"time,level" + later, metres, of_file("zone", "europe/berlin")},
               {"time (CEST),level" + later, metres, of_file("zone", "Europe/Berlin")},
               {"time (CEST),level" + later, metres, {{"table.zone", "UTC"}}},
               {"Date,Time (GMT),level\n2024-05-13,12:00,3\n2024-05-13,12:15,4\n", metres},
               {"time,level\n2024-05-13T14:00+02:00[Europe/Berlin],3\n2024-05-13 08:15 "
                "America/New_York,4\n",
                metres}},
              utc_gauge);
  EXPECT_TRUE(
      refuses([&] { observed("time (GMT),level" + later, utc_gauge + of_file("zone", "PDT")); },
              {"is PDT, but column 'time (GMT)' says GMT"}));
}

TEST(TableStatements, TheRepeatedHourOfAutumn) {
  const Settings night = gauge + Settings{{"time.start", "2024-10-27 01:30"}};
  const Settings berlin = night + of_file("zone", "Europe/Berlin");
  std::vector<std::string> rows;
  ObservedRows expected;
  for (const char* clock : {"01:30", "02:00", "02:30", "02:00", "02:30", "03:00"}) {
    const auto count = static_cast<double>(rows.size());
    expected.push_back({1, 100, 1800 * count, count, 0});
    rows.push_back(fmt::format("2024-10-27 {},{}\n", clock, count));
  }
  const auto file = [&] { return fmt::format("time,level\n{}", fmt::join(rows, "")); };
  EXPECT_TRUE(are_close(observed(file(), berlin), expected));
  EXPECT_TRUE(
      are_close(observed(file(), night + offered_settings(warnings_of(file(), night))), expected));
  std::ranges::reverse(rows);
  EXPECT_TRUE(are_close(observed(file(), berlin), expected));
  std::ranges::sort(rows);
  EXPECT_TRUE(are_close(observed(file(), berlin), {expected.front(), expected.back()}));
  EXPECT_NE(warnings_of(file(), berlin).find("left out the hour"), std::string::npos);
}

TEST(TableStatements, MeansOverAnInterval) {
  const ObservedRows noons{{1, 100, 0, 3, 0}, {1, 100, 86'400, 4, 0}};
  const ObservedRows midnight{{1, 100, 43'200, 4, 0}};
  const std::string days = "\n2024-05-13,3\n2024-05-14,4\n";
  expect_read({{"date,level (m)\n,Avg" + days, noons, of_file("t_offset", "12 h")},
               {"date,Daily mean level" + days, noons, of_file("level", "Daily mean level")},
               {"date,Mean level" + days, midnight, of_file("level", "Mean level")},
               {"# Values at midnight, not daily means\ndate,level" + days, midnight},
               {"# Daily mean discharge\ndate,level" + days, midnight},
               {"# Daily mean values\ndate,level" + days, midnight, of_file("t_offset", "0")},
               {"# Daily mean level, m\ndate,level" + days, noons},
               {"# Daily mean values\ndate,level" + days, noons},
               {"# Above mean sea level\ndate,level" + days, midnight}});
  const std::string logged =
      "TIMESTAMP,level\nTS,m\n,Avg\n2024-05-13 12:07:30,3\n2024-05-13 12:22:30,4\n";
  EXPECT_TRUE(
      are_close(observed(logged, gauge + offered_settings(warnings_of(logged, gauge))), metres));
}

TEST(TableStatements, ValuesThatAreNone) {
  const auto with_third = [](const std::string& title, const std::string& good,
                             const std::string& third) {
    return Sample{
        fmt::format("time,level,{0}\n2024-05-13 12:00,3,{1}\n2024-05-13 12:15,4,{1}\n{2}\n", title,
                    good, third),
        metres};
  };
  const std::string late = "2024-05-13 12:30,";
  expect_read(
      {with_third("note", "", late + "-999999999999.0,"),
       with_third("note", "", late + "9.96921e36,"),
       with_third("note", "", late + "<0.1,"),
       with_third("level_cd", "A:e", late + "9,P:>"),
       with_third("Quality", "Good", late + "9,Missing"),
       with_third("flag", "", late + "9,bad"),
       with_third("reach_q", "0", late + "9,3"),
       with_third("note", "", "Total,7,"),
       with_third("note", "", "Mean:,3.5,\nMax,4,"),
       {"# Missing value: -77\ntime,level" + two_rows + late + "-77\n", metres},
       {"time,level,battery_status\n2024-05-13 12:00,3,bad\n2024-05-13 12:15,4,bad\n", metres}});
  const std::string coded = with_third("QC", "1", late + "9,4").bytes;
  EXPECT_TRUE(
      are_close(observed(coded, gauge + offered_settings(warnings_of(coded, gauge))), metres));
  const std::string suspect =
      "time,level,quality\n2024-05-13 12:00,3,Good\n2024-05-13 12:15,4,Suspect\n";
  EXPECT_NE(warnings_of(suspect, gauge).find("left out 1 values"), std::string::npos);
  EXPECT_TRUE(
      are_close(observed(suspect, gauge + offered_settings(warnings_of(suspect, gauge))), metres));
}

TEST(TableStatements, FormatsOfAgenciesAndLoggers) {
  expect_read(
      {{"#ZRXPVERSION2209.265|*|SANR7|*|SNAMEFt "
        "Smith|*|CNAMEW|*|\n#TZUTC+1|*|CUNITcm|*|RINVAL-777|*|\n"
        "#LAYOUT(timestamp,value,status,remark)|*|\n20240513130000 3 200\n20240513131500 4 200 \"a "
        "b\"\n20240513133000 -777\n",
        centimetres},
       {"#------\n# Location : hoek\n# Position : (4.1,52.0)\n# Unit : waterlevel\n# Analyse time: "
        "000000000000\n"
        "# Timezone : GMT\n#------\n202405131200   3.0000\n202405131215   4.0000\n",
        metres},
       {"\"Plot Title: 1\"\n\"#\",\"Date Time, GMT-04:00\",\"Abs Pres, psi (LGR S/N: 1)\",\"Water "
        "Level, feet (LGR S/N: 1)\",\"Stopped (LGR S/N: 1)\"\n"
        "1,05/13/2024 08:00:00 AM,15,3,\n2,05/13/2024 08:15:00 AM,15,4,Logged\n",
        feet, of_file("level", "\"Water Level, feet\"")},
       {"reach_id,time,time_str,wse,time_units,wse_units\n7,768916800,2024-05-13T12:00:00Z,3,s,m\n"
        "7,-999999999999.0,no_data,-999999999999.0,s,m\n7,768917700,2024-05-13T12:15:00Z,4,s,m\n",
        metres},
       {R"({"status":"200 OK","time":0.8,"results":{"csv":"","geojson":{"features":[)"
        R"({"id":"0","properties":{"time_str":"2024-05-13T12:00:00Z","wse":"3"},"geometry":{"coordinates":[[1,2]]}},)"
        R"({"id":"1","properties":{"time_str":"2024-05-13T12:15:00Z","wse":"4"},"geometry":null}]}}})",
        metres},
       {R"({"value":{"timeSeries":[{"sourceInfo":{"siteName":"A"},"variable":{"variableCode":[{"value":"00060"}],)"
        R"("unit":{"unitCode":"ft3/s"}},"values":[{"value":[{"value":"3","qualifiers":["P"],"dateTime":"2024-05-13T08:00:00.000-04:00"},)"
        R"({"value":"4","qualifiers":["P"],"dateTime":"2024-05-13T08:15:00.000-04:00"}]}]}]}})",
        cubic_feet}},
      utc_gauge);
}

TEST(TableStatements, StationsArePickedOrPlaced) {
  const std::string bytes =
      "site_no,time,level\n01,2024-05-13 12:00,3\n02,2024-05-13 12:00,5\n01,2024-05-13 12:15,4\n";
  expect_read({{bytes, metres, of_file("where", "site_no: 1")},
               {bytes,
                {metres[0], {1, 900, 0, 7, 0}, metres[1]},
                of_file("x", "01: 100, 02: 0.9 km") + of_file("level_offset", "0, 2")}});
  EXPECT_TRUE(
      refuses([&] { observed(bytes, gauge + of_file("x", "01: 100")); }, {"no place for '02'"}));
  EXPECT_TRUE(refuses([&] { observed(bytes, gauge + of_file("where", "site_no: 3")); },
                      {"choose from '01', '02'"}));
  EXPECT_TRUE(are_close(
      observed("x,t,w\n99900,0,3\n99900,900,4\n", of_file("x_direction", "upstream")), metres));
}

TEST(TableStatements, EachOfferedFixWorks) {
  const std::string others = "2024-05-13 12:00,5\n2024-05-13 12:15,6\n";
  const std::string rdb =
      "agency_cd\tsite_no\tdatetime\t{0}_00065\n5s\t15s\t20d\t14n\nUSGS\t0{0}\t2024-05-13 "
      "12:00\t{1}\nUSGS\t0{0}\t2024-05-13 12:15\t4\n";
  const std::vector<Sample> samples{
      {"Station_Name,A\nObs_date,SLEV(feet)" + two_rows, feet},
      {"Zeit,Messwert" + two_rows, metres},
      {two_rows, metres},
      {"time,level (raw)" + two_rows, metres},
      {"time,level,unit\n2024-05-13 12:00,3,m\n2024-05-13 12:15,4,m\n2024-05-13 12:15,9,°C\n",
       metres},
      {"time,level" + two_rows + "2024-05-13 12:30,-777\n2024-05-13 12:45,8888\n", metres},
      {"time,level" + two_rows + "2024-05-13 12:30,dry\n", metres},
      {"time,level\n05/13/24 12:00,3\n05/13/24 12:15,4\n", metres},
      {"time\tlevel\n2024-05-13 12:00\t3,000\n2024-05-13 12:15\t4,000\n",
       readings(Kind::level, 3000, 4000)},
      {"time,level\n45425.5,3\n45425.75,4\n", {metres[0], {1, 100, 21'600, 4, 0}}},
      {"time (EDT),level" + two_rows, metres},
      {"time,level" + two_rows, metres, {{"time.start", "2024-05-13 12:00+05:30"}}},
      {"time,level\n2024-03-31 02:00,3\n2024-03-31 02:15,4\n", metres,
       of_file("zone", "Europe/Paris") + Settings{{"time.start", "2024-03-31 01:00Z"}}},
      {"time,stage,wse\n2024-05-13 12:00,3,7\n2024-05-13 12:15,4,8\n", metres},
      {"Station,time,level\nA,2024-05-13 12:00,3\nA,2024-05-13 12:15,4\nB,2024-05-13 "
       "12:05,5\nB,2024-05-13 12:30,5\n",
       metres},
      {"site,parameter,time,value\nA,level,2024-05-13 12:00,3\nA,level,2024-05-13 "
       "12:15,4\nA,flow,2024-05-13 12:00,9\nB,level,2024-05-13 12:00,5\nB,level,2024-05-13 "
       "12:30,5\n",
       metres},
      {"# Station: A\ntime,level" + two_rows + "# Station: B\n" + others, metres},
      {"# Unit: ft\ntime,level" + two_rows + "# Unit: m\ntime,level\n" + others, feet},
      {fmt::format(fmt::runtime(rdb), 1, 3) + "# next\n" + fmt::format(fmt::runtime(rdb), 2, 5),
       feet},
      {"#SANR1|*|CNAMEW|*|CUNITcm|*|\n20240513120000 3\n20240513121500 "
       "4\n#SANR2|*|CNAMEW|*|CUNITm|*|\n20240513120000 5\n",
       centimetres},
      {"p_dist_out,t,wse\n99900,0,3\n99900,900,4\n", metres, {{"table.a.csv.x", "p_dist_out"}}}};
  for (const Sample& sample : samples) {
    SCOPED_TRACE(sample.bytes);
    Settings settings = gauge + sample.settings;
    std::string refusal = refusal_of(sample.bytes, settings);
    EXPECT_NE(refusal, "");
    for (int fixes = 0; fixes < 2 && !refusal.empty(); ++fixes) {
      settings = settings + offered_settings(refusal);
      refusal = refusal_of(sample.bytes, settings);
    }
    EXPECT_EQ(refusal, "");
    if (!refusal.empty()) continue;
    EXPECT_TRUE(are_close(observed(sample.bytes, settings), sample.expected));
  }
}

TEST(TableStatements, AHintGetsAWarningWhoseFixWorks) {
  const auto two_of = [](const std::string& title) {
    return title +
           ",time,level\n501,2024-05-13 12:00,3\n502,2024-05-13 12:00,5\n"
           "501,2024-05-13 12:15,4\n502,2024-05-13 12:15,6\n";
  };
  const std::vector<Sample> samples{
      {"Date,Uhr,Level\n2024-05-13,0,3\n2024-05-13,1,4\n",
       {metres[0], {1, 100, 3600, 4, 0}},
       {{"time.start", "2024-05-13"}}},
      {two_of("Nr"), metres},
      {two_of("logger"), metres},
      {two_of("measure"), metres},
      {"time,Sensor 2 ft" + two_rows, feet, of_file("level", "Sensor 2 ft")},
      {"Range = 1000 cm\ntime,level" + two_rows, centimetres},
      {"# Level in cm as read by the observer\ntime,level" + two_rows, centimetres}};
  for (const Sample& sample : samples) {
    const Settings settings = gauge + sample.settings;
    expect_read(
        {{sample.bytes, sample.expected, offered_settings(warnings_of(sample.bytes, settings))}},
        settings);
  }
}

TEST(TableStatements, ProseChangesNothing) {
  const std::string table = "\nx,time,w\n100,0,3\n100,900,4\n";
  for (const std::string note : {"Time step (min): 5",
                                 "Time step in minutes",
                                 "Sampling time: min 5 s",
                                 "time, min and max of the flow",
                                 "Water level noise (cm): 1",
                                 "Water level noise in cm",
                                 "Water level, mm precision",
                                 "Levels from the logger (mm resolution)",
                                 "sensor: Keller, level range (ft): 30",
                                 "Level (cm): 12",
                                 "Level gauge, km 12",
                                 "Level, km",
                                 "Distance from the weir (km 512.3)",
                                 "x: km 12",
                                 "km 12.5 to 13.5",
                                 "Gravel bed, d50 (mm): 20",
                                 "date (mm/dd/yyyy)",
                                 "rainfall in mm",
                                 "Grand River at Lansing, MI",
                                 "Wabash River at Lafayette, IN",
                                 "Operator: MM",
                                 "Gauge: CM",
                                 "Station: Foot Bridge",
                                 "level in feet, converted to metres",
                                 "level in ft, now in m",
                                 "original data in feet; now metres",
                                 "level data from CM, checked by FT",
                                 "missing values were filled from gauge 1000",
                                 "rows are missing after t = 900"}) {
    expect_read({{fmt::format("# {}{}", note, table), metres},
                 {fmt::format("# {}{}", note, table), centimetres,
                  of_file("level_unit", "cm") + of_file("x_unit", "m") + of_file("t_unit", "s")}},
                {});
  }
  expect_read(
      {{"# Unit: cm" + table, centimetres},
       {"# Gaps (missing rows) were interpolated. Peak: 1200\nx,t,w\n100,0,3\n100,900,1200\n",
        readings(Kind::level, 3, 1200)},
       {"# Missing values: 1200\nx,t,w\n100,0,3\n100,900,1200\n", readings(Kind::level, 3, 1200)}},
      {});
  for (const std::string note : {"times are local, not EST", "times converted from EST to UTC",
                                 "Time zone: not CET", "The gauge is in zone MET 2"})
    expect_read(
        {{fmt::format("# {}\ntime,level{}", note, two_rows), metres, {{"table.zone", "UTC"}}}},
        utc_gauge);
}

TEST(TableStatements, AGaugesNameIsNoUnitAndNoRole) {
  for (const std::string name :
       {"Foot Bridge", "Bridge Foot", "FT 2", "MM", "Weir CM", "Level at Ft Smith", "Boat Yard",
        "Knots Landing", "Gauge 300 ft", "Station", "Node", "Grade"}) {
    expect_read(
        {{"t," + name + ",Weir\n0,3,\n900,4,\n", metres,
          of_file("kind", "level") + of_file("x", "100, 900")},
         {"t," + name + "\n0,3\n900,4\n", metres, of_file("level", name) + of_file("x", "100")}},
        {});
  }
  expect_read({{"t,Reference site,Weir\n0,3.0,\n900,4,\n", metres,
                of_file("kind", "level") + of_file("x", "100, 900")}});
  expect_read({{"time,Mile End" + two_rows, readings(Kind::discharge, 3, 4),
                of_file("discharge", "Mile End")}});
}

TEST(TableStatements, OrdinaryColumnsAndCommentsChangeNothing) {
  const std::vector<std::array<std::string, 3>> columns{{"unit", "A", "B"},
                                                        {"unit", "1", "2"},
                                                        {"unit", "M", "N"},
                                                        {"unit", "Foot Bridge", "Weir"},
                                                        {"measure", "first", "second"},
                                                        {"status", "no ice", "no error"},
                                                        {"status", "ADCP failed", "ok"},
                                                        {"quality", ">95%", "90%"},
                                                        {"remark", "Upper", "Min River bridge"},
                                                        {"remark", "Upper", "Max"},
                                                        {"name", "Ann", "Bob"},
                                                        {"zone", "pool", "riffle"},
                                                        {"hours", "24", "23"},
                                                        {"duration", "0:45", "1:10"},
                                                        {"peak time", "0:45", "1:10"}};
  const ObservedRows days{metres[0], {1, 100, 86'400, 4, 0}};
  for (const auto& [title, first, second] : columns) {
    expect_read(
        {{fmt::format("{},date,w,u\n{},2024-05-13,3,1\n{},2024-05-14,4,\n", title, first, second),
          days},
         {fmt::format("date,{},w\n2024-05-13,{},3\n2024-05-14,{},4\n", title, first, second),
          days}},
        gauge + Settings{{"time.start", "2024-05-13"}, {"observations.use", "level"}});
  }
  expect_read({{"x,t,w\n# gauge: upper\n100,0,3\n# gauge: lower\n100,900,4\n", metres},
               {"x,t,w\n100,0,3\n# Location: moved to the bridge\n100,900,4\n", metres},
               {"x,t,w\n100,0,3\n# Unit: replaced by a new one\n100,900,4\n", metres},
               {"t,w\n0,3\n# Location: moved to the bridge\n900,4\n", metres, of_file("x", "100")}},
              {});
}

TEST(TableStatements, AContraryUnitIsRefusedOrReported) {
  const std::string bytes = "# Unit: ft\ntime,level" + two_rows;
  EXPECT_TRUE(refuses([&] { observed(bytes, gauge + of_file("level_unit", "cm")); },
                      {"is cm, but a line above the header says ft"}));
  EXPECT_NE(warnings_of(bytes, gauge + Settings{{"table.level_unit", "cm"}})
                .find("the file's unit is used"),
            std::string::npos);
  for (const char* title : {"Abs Pres, psi", "Flow cfs", "level (1000 ft)"}) {
    EXPECT_NE(refusal_of(fmt::format("time,\"{}\"{}", title, two_rows),
                         gauge + of_file("level", fmt::format("\"{}\"", title))),
              "")
        << title;
  }
}

TEST(TableStatements, UnusedColumnsAreNamed) {
  const std::string bytes = "x,t,level,Vel Chnl,Temp\n100,0,3,0.5,12\n";
  const std::string warning = warnings_of(bytes, {});
  EXPECT_NE(warning.find("'Vel Chnl', 'Temp' are not used"), std::string::npos) << warning;
  EXPECT_EQ(observed(bytes, offered_settings(warning)).size(), 2);
  EXPECT_EQ(warnings_of(bytes, {{"observations.use", "level"}}).find("Temp"), std::string::npos);
}

TEST(TableStatements, VelocitiesOfTheSurfaceNeedTheirFactor) {
  const std::string bytes = "x,t,Surface velocity (m/s)\n100,0,1\n";
  const Settings named = of_file("velocity", "Surface velocity");
  EXPECT_NE(warnings_of(bytes, named).find("observations.surface_factor = 0.85"),
            std::string::npos);
  for (const Settings& fix : {Settings{{"observations.surface_factor", "0.85"}},
                              Settings{{"inversion.unknowns", "bed, surface_factor"}}})
    EXPECT_EQ(warnings_of(bytes, named + fix).find("of the surface"), std::string::npos);
}

TEST(TableStatements, AFieldIsWeightedByItsDepths) {
  const Settings across = of_file("across", "y") + Settings{{"observations.use", "velocity"}};
  const std::string plain = "x,t,y,u\n100,0,2,1\n100,0,4,2\n100,0,6,\n";
  EXPECT_TRUE(are_close(observed(plain, across), {{0, 100, 0, 1.5, 0}}));
  EXPECT_NE(warnings_of(plain, across).find("plain means"), std::string::npos);
  EXPECT_TRUE(
      are_close(observed("x,t,y,u,h\n100,0,2,1,1\n100,0,4,2,3\n", across), {{0, 100, 0, 1.75, 0}}));
  const Scratch folder;
  const fs::path sections =
      folder.write("s.csv", "x,y,z\n0,0,2\n0,4,-2\n0,8,2\n1e5,0,2\n1e5,4,-2\n1e5,8,2\n");
  EXPECT_TRUE(are_close(observed(plain, across + Settings{{"channel.sections", sections.string()}}),
                        {{0, 100, 0, 5.0 / 3, 0}}));
}

TEST(TableStatements, AProfileAsPairsIsToldToBeATable) {
  EXPECT_TRUE(refuses(
      [] {
        basin({{"channel.bed", "(0, 0.1), (1, 0)"}});
      },
      {"no pairs", "x,bed", "`bed = bed.csv`", "prior.survey"}));
}

}  // namespace
}  // namespace thalweg
