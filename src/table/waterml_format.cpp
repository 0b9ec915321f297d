// The time series of OGC's WaterML 2.0, part 1.
#include <fmt/format.h>

#include <pugixml.hpp>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"

namespace thalweg {
namespace {

/// Without its namespace.
std::string_view local_name(const char* name) {
  const std::string_view whole = name;
  return whole.substr(whole.find(':') + 1);
}

pugi::xml_node first_within(const pugi::xml_node& node, std::string_view name) {
  return node.find_node([&](const pugi::xml_node& own) { return local_name(own.name()) == name; });
}

/// Of an element that refers to something: its code or its title, or else the end of its link.
std::string referred_to(const pugi::xml_node& node) {
  for (const std::string_view wanted : {"code", "uom", "title", "href"}) {
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      const std::string_view value = attribute.value();
      if (local_name(attribute.name()) != wanted || value.empty()) continue;
      std::string text{wanted == "href" ? value.substr(value.find_last_of("/#=") + 1) : value};
      // UCUM's international foot.
      replace_all(text, "[ft_i]", "ft");
      replace_all(text, "[cft_i]", "ft3");
      return text;
    }
  }
  return {};
}

class SeriesWalker : public pugi::xml_tree_walker {
 public:
  bool for_each(pugi::xml_node& node) override {
    const std::string_view name = local_name(node.name());
    if (name == "observedProperty") parameter_ = referred_to(node);
    if (name == "featureOfInterest") station_ = referred_to(node);
    if (name == "defaultPointMetadata") unit_ = referred_to(first_within(node, "uom"));
    if (name != "MeasurementTVP") return depth() <= limits::nesting;
    const std::string unit = referred_to(first_within(node, "uom"));
    text += '\n';
    for (const std::string& cell :
         {std::string{first_within(node, "time").child_value()},
          std::string{first_within(node, "value").child_value()}, unit.empty() ? unit_ : unit,
          parameter_, station_, referred_to(first_within(node, "quality")),
          referred_to(first_within(node, "qualifier"))})
      append_cell(text, trim(cell));
    return true;
  }

  std::string text;

 private:
  std::string unit_, parameter_, station_;
};

}  // namespace

TableText waterml_text(std::string_view xml, const std::string& file) {
  if (static_cast<double>(xml.size()) > limits::unpacked_bytes)
    throw InputError({file},
                     fmt::format("the XML has more than {:.0f} bytes", limits::unpacked_bytes),
                     "ask the service for CSV");
  if (xml.find("MeasurementTVP") == std::string_view::npos)
    throw InputError({file}, "the file is XML or HTML, with no time series of WaterML 2",
                     "ask the service for CSV, JSON or WaterML 2, and check that it sent no error");
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  SeriesWalker series;
  if (!parsed || !document.traverse(series))
    throw InputError({file, 1 + std::ranges::count(xml.substr(0, parsed.offset), '\n')},
                     fmt::format("the XML is damaged: {}",
                                 parsed ? "it is nested too deeply" : parsed.description()),
                     "download it again");
  return {"time\tvalue\tunit\tparameter\tstation_name\tquality\tqualifier\t" + series.text,
          "WaterML 2", "", true};
}

}  // namespace thalweg
