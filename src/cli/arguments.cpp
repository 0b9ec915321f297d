#include "thalweg/cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <regex>
#include <sstream>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

namespace po = boost::program_options;

struct Command {
  std::string_view name;
  std::string_view target;   // in brackets if optional, and with dots if it may repeat
  std::string_view options;  // those that apply, besides --quiet; "key" stands for deck keys
  std::string_view help;
};

constexpr auto commands = std::to_array<Command>({
    {"simulate", "DECK", "key output fresh wall-time member", "compute the flow over a known bed"},
    {"invert", "DECK", "key output fresh wall-time shard defer-results retry member",
     "run one inversion, or an ensemble if the deck has [sweep]; run again, it resumes"},
    {"estimate", "DECK", "key output fresh wall-time retry",
     "foretell a study's cost and memory from a few members, which it keeps"},
    {"plan", "DECK", "key output member",
     "rank where to measure next, after the fit in the results folder or before any data"},
    {"predict", "DECK", "key output wall-time member",
     "forecast each [predict NAME], with a band, from the fit in the results folder"},
    {"check", "DECK", "key output gradient member",
     "validate a deck; print it resolved, with its members and memory"},
    {"status", "DIR", "", "say how far a run is, how fast it goes, and what has failed"},
    {"collect", "DIR...", "output",
     "write the results of the members done so far; with -o, merge folders"},
    {"report", "DIR", "", "write figures and DIR/report.html, also of an unfinished run"},
    {"example", "[NAME]", "", "list the shipped examples, or copy one into this folder"},
    {"keys", "", "", "print the reference of the deck's keys"},
});

po::options_description named_options() {
  po::options_description options{"Options", 100};
  // clang-format off
  options.add_options()
      ("output,o", po::value<std::string>()->value_name("DIR"), "the results folder (default: results/<deck name>)")
      ("wall-time", po::value<std::string>()->value_name("[D-]HH:MM:SS"), "save and stop after this long")
      ("fresh", "discard the run in the results folder, and start over")
      ("retry", "run the members that have failed again")
      ("member", po::value<std::string>()->value_name("N"), "take that member of the sweep alone, with all details")
      ("shard", po::value<std::string>()->value_name("I/N"), "run every Nth member, from member I on")
      ("defer-results", "only save the members; a run without this flag writes the results")
      ("gradient", "with check: add a Taylor test of the gradient")
      ("quiet", "print only warnings and errors")
      ("help,h", "print this help")
      ("version", "print the version");
  // clang-format on
  return options;
}

[[noreturn]] void refuse(const std::string& cause, const std::string& fix = "see thalweg --help") {
  throw InputError({"command line"}, cause, fix);
}

/// Takes the deck keys and the plain words out of `parsed`, and leaves the named options.
std::vector<std::string> take_words(po::parsed_options& parsed, std::vector<Override>& overrides) {
  std::vector<std::string> words;
  for (const po::option& option : parsed.options) {
    const std::string& token = option.original_tokens.front();
    if (option.position_key >= 0) {
      words.push_back(token);
    } else if (!option.unregistered) {
      // Boost would take the next option as a missing value.
      if (!option.value.empty() && option.value[0].starts_with("--"))
        refuse(token + " lacks its value");
    } else if (option.string_key.find('.') == std::string::npos) {
      refuse("unknown option " + excerpt(token),
             "see thalweg --help; options for PETSc follow a lone --");
    } else if (option.value.empty()) {
      refuse(token + " lacks its value", "write --section.key=value");
    } else {
      overrides.emplace_back(option.string_key, option.value[0]);
    }
  }
  std::erase_if(parsed.options, [](const po::option& option) {
    return option.unregistered || option.position_key >= 0;
  });
  return words;
}

double parse_wall_time(const std::string& text) {
  std::smatch parts;
  if (!std::regex_match(text, parts,
                        std::regex{R"((?:(\d{1,4})-)?(\d{1,6}):([0-5]?\d):([0-5]?\d))"})) {
    refuse("--wall-time cannot be " + excerpt(text), "write HH:MM:SS, or D-HH:MM:SS");
  }
  const auto part = [&](int index) { return parse_number(parts.str(index)).value_or(0); };
  return ((part(1) * 24 + part(2)) * 60 + part(3)) * 60 + part(4);
}

Shard parse_shard(const std::string& text) {
  std::smatch parts;
  if (!std::regex_match(text, parts, std::regex{R"((\d{1,7})/(\d{1,7}))"}) ||
      std::stoi(parts[1]) >= std::stoi(parts[2])) {
    refuse("--shard cannot be " + excerpt(text), "write I/N, with I from 0 to N - 1");
  }
  return {std::stoi(parts[1]), std::stoi(parts[2])};
}

std::size_t parse_member(const std::string& text) {
  if (text.empty() || text.size() > 9 || !std::ranges::all_of(text, is_digit))
    refuse("--member cannot be " + excerpt(text), "give its number in summary.csv, from 0 on");
  return std::stoul(text);
}

const Command& find_command(const std::string& name) {
  const auto* found = std::ranges::find(commands, name, &Command::name);
  if (found != commands.end()) return *found;
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) names.emplace_back(command.name);
  const auto nearest = nearest_word(name, names);
  refuse("unknown command " + excerpt(name),
         nearest ? "did you mean " + *nearest + "?" : "see thalweg --help");
}

void check_use(const Command& command, const std::vector<std::string>& words,
               const po::variables_map& options, bool has_keys) {
  const std::size_t most = command.target.empty() ? 1 : 2;
  const std::string form = fmt::format("write thalweg {} {}", command.name, command.target);
  if (words.size() > most && !command.target.ends_with("..."))
    refuse("unexpected word " + excerpt(words[most]), form);
  if (words.size() < most && !command.target.starts_with('['))
    refuse(fmt::format("{} is missing", command.target), form);
  if (has_keys && !command.options.starts_with("key"))
    refuse(fmt::format("{} takes no deck keys", command.name));
  for (const auto& option : options) {
    if (option.first == "quiet" || command.options.find(option.first) != std::string_view::npos)
      continue;
    refuse(fmt::format("--{} does not apply to {}", option.first, command.name));
  }
}

}  // namespace

Arguments parse_arguments(std::vector<std::string> words) {
  Arguments arguments;
  if (const auto divide = std::ranges::find(words, "--"); divide != words.end()) {
    arguments.petsc.assign(divide + 1, words.end());
    words.erase(divide, words.end());
  }
  po::variables_map options;
  const po::options_description named = named_options();
  try {
    po::parsed_options parsed =
        po::command_line_parser{words}
            .options(named)
            .style(po::command_line_style::unix_style & ~po::command_line_style::allow_guessing)
            .allow_unregistered()
            .run();
    words = take_words(parsed, arguments.overrides);
    po::store(parsed, options);
  } catch (const po::error& error) {
    refuse(error.what());
  }
  for (const char* request : {"help", "version"}) {
    if (options.count(request) > 0) return {.command = request};
  }
  if (words.empty()) throw InputError(usage());
  check_use(find_command(words[0]), words, options, !arguments.overrides.empty());

  arguments.command = words[0];
  if (words.size() > 1) arguments.target = words[1];
  if (words.size() > 2) arguments.more_targets.assign(words.begin() + 2, words.end());
  if (options.count("output") > 0) arguments.output = options["output"].as<std::string>();
  if (!arguments.more_targets.empty() && !arguments.output)
    refuse("several folders need one to be merged into", "add -o DIR, which may be one of them");
  arguments.gradient = options.count("gradient") > 0;
  if (options.count("wall-time") > 0)
    arguments.wall_time = parse_wall_time(options["wall-time"].as<std::string>());
  if (options.count("shard") > 0) arguments.shard = parse_shard(options["shard"].as<std::string>());
  if (options.count("member") > 0)
    arguments.member = parse_member(options["member"].as<std::string>());
  if (arguments.member && arguments.shard) refuse("one member has no shards", "leave --shard out");
  arguments.retries = options.count("retry") > 0;
  arguments.defers_results = options.count("defer-results") > 0;
  arguments.fresh = options.count("fresh") > 0;
  if (arguments.fresh && arguments.shard)
    refuse("--fresh would discard the other shards' work",
           "remove the results folder before submitting the shards");
  arguments.quiet = options.count("quiet") > 0;
  return arguments;
}

std::string usage() {
  std::ostringstream text;
  text << "Thalweg finds a river's bed and Manning's n from measured flow.\n\n"
          "Usage: thalweg COMMAND [options] [--section.key=value ...] [-- PETSc "
          "options]\n\nCommands:\n";
  for (const Command& command : commands) {
    text << fmt::format("  {:<16}{}\n", fmt::format("{} {}", command.name, command.target),
                        command.help);
  }
  text << '\n'
       << named_options()
       << "\nExit status: 0 finished; 1 a solve or a member failed; 2 bad input; 75 stopped, with "
          "its work saved.";
  return text.str();
}

}  // namespace thalweg
