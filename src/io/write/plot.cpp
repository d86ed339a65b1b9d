#include "io/write/plot.hpp"

#include <fmt/format.h>

#include <iterator>

#include "io/text/text.hpp"

namespace polybb {
namespace {

using Piece = Partition::Piece;
using Spot = std::array<double, 2>;
using Window = std::array<Interval, 2>;

constexpr double kPanelSize = 400;
constexpr double kPanelTop = 32;
constexpr std::array<double, 2> kPanelLefts{80, 590};

struct FateStyle {
  Fate fate;
  const char* name;
  const char* colour;  // after Okabe and Ito's palette, which colour-blind readers can tell apart
};
constexpr std::array<FateStyle, 7> kFateStyles{{{Fate::AboveIncumbent, "above the best value", "#56b4e9"},
                                                {Fate::CutOff, "cut off from the list", "#0072b2"},
                                                {Fate::Monotone, "monotone, rejected", "#009e73"},
                                                {Fate::Reduced, "monotone, reduced to faces", "#e0c800"},
                                                {Fate::Infeasible, "infeasible or undefined", "#999999"},
                                                {Fate::Open, "in the final list", "#d55e00"},
                                                {Fate::Stalled, "stalled", "#cc79a7"}}};

std::string escapeXml(const std::string& text) {
  std::string escaped;
  for (const char c : printable(text)) {
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
  }
  return escaped;
}

std::vector<Spot> cornersOf(const Piece& piece) {
  std::vector<Spot> corners;
  for (std::size_t k = 0; k + 1 < piece.outline.size(); k += 2) {
    corners.push_back({piece.outline[k], piece.outline[k + 1]});
  }
  return corners;
}

// Half the width, which cannot overflow.
double radiusOf(const Interval& x) { return 0.5 * x.upper() - 0.5 * x.lower(); }

// Wide enough for doubles to tell its pixels apart.
Interval rangeAround(double centre, double radius) {
  radius = std::max({radius, 1e-13 * std::abs(centre), 1e-300});
  return between(std::max(centre - radius, -kLargest), std::min(centre + radius, kLargest));
}

Window wholeWindow(const std::vector<Piece>& pieces, const Spot& focus) {
  Window window{focus[0], focus[1]};
  for (const Piece& piece : pieces) {
    for (std::size_t k = 0; k < piece.outline.size(); ++k) {
      if (std::isfinite(piece.outline[k])) window[k % 2] = join(window[k % 2], piece.outline[k]);
    }
  }
  for (Interval& side : window) side = rangeAround(midpoint(side), isPoint(side) ? 1 : 1.05 * radiusOf(side));
  return window;
}

// The share of the whole window that holds the subsets nearest to the focus.
double zoomShare(const std::vector<Piece>& pieces, const Spot& focus, const Window& whole) {
  constexpr std::size_t kSubsetsInZoom = 24;
  constexpr double kLargestShare = 0.25;
  std::vector<double> reaches;
  for (const Piece& piece : pieces) {
    double reach = 0;
    for (std::size_t k = 0; k < piece.outline.size(); ++k) {
      reach = std::max(reach, std::abs(piece.outline[k] - focus[k % 2]) / radiusOf(whole[k % 2]));
    }
    if (piece.size > 0) reaches.push_back(reach);
  }
  if (reaches.empty()) return kLargestShare;
  std::ranges::sort(reaches);
  return std::clamp(reaches[std::min(kSubsetsInZoom, reaches.size() / 3)], 1e-15, kLargestShare);
}

// The part of a convex outline on which `direction` * (coordinate - limit) <= 0.
std::vector<Spot> trim(const std::vector<Spot>& corners, std::size_t axis, double limit, double direction) {
  std::vector<Spot> inside;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Spot& from = corners[k];
    const Spot& to = corners[(k + 1) % corners.size()];
    const bool from_inside = direction * (from[axis] - limit) <= 0;
    if (from_inside) inside.push_back(from);
    if (from_inside == (direction * (to[axis] - limit) <= 0)) continue;
    Spot& crossing = inside.emplace_back();
    crossing[axis] = limit;
    const double share = (0.5 * limit - 0.5 * from[axis]) / (0.5 * to[axis] - 0.5 * from[axis]);
    crossing[1 - axis] = std::lerp(from[1 - axis], to[1 - axis], share);
  }
  return inside;
}

// One square view. It trims shapes itself, because a deep zoom would give coordinates that renderers cannot handle.
class Panel {
 public:
  Panel(std::string& svg, double left, const Window& window) : svg_(svg), left_(left), window_(window) {}

  void drawPiece(const Piece& piece) {
    const std::vector<Spot> pixels = visiblePixels(piece);
    if (pixels.empty()) return;
    if (pixels.size() == 1 && piece.size > 0) return;  // too small to see
    if (pixels.size() == 1) {
      write(R"(<circle class="f{}" cx="{:.1f}" cy="{:.1f}" r="3.5"/>)", piece.fate, pixels[0][0], pixels[0][1]);
      return;
    }
    std::string points;
    for (const Spot& pixel : pixels) points += fmt::format("{:.1f},{:.1f} ", pixel[0], pixel[1]);
    points.pop_back();
    write(R"(<polygon class="f{}{}" points="{}"/>)", piece.fate, piece.outline.size() == 4 ? " edge" : "", points);
  }

  // From the middle of a subset that has room for it.
  void drawDescent(const Piece& piece) {
    const std::vector<Spot> pixels = visiblePixels(piece);
    const Spot along{piece.descent_x / radiusOf(window_[0]), -piece.descent_y / radiusOf(window_[1])};
    const double norm = std::hypot(along[0], along[1]);
    if (pixels.empty() || norm == 0 || norm == kInfinity) return;
    Spot middle{};
    for (const Spot& pixel : pixels) {
      for (const std::size_t axis : {0U, 1U}) middle[axis] += pixel[axis] / static_cast<double>(pixels.size());
    }
    double room = 0;
    for (const Spot& pixel : pixels) room = std::max(room, std::hypot(pixel[0] - middle[0], pixel[1] - middle[1]));
    if (room < 12) return;
    const double length = std::min(0.7 * room, 28.0);
    const Spot arrow{along[0] / norm * length, along[1] / norm * length};
    write(R"(<path class="descent" d="M{:.1f} {:.1f}l{:.1f} {:.1f}"/>)", middle[0] - arrow[0] / 2,
          middle[1] - arrow[1] / 2, arrow[0], arrow[1]);
  }

  void drawBestPoint(const Spot& point) {
    const Spot pixel = pixelOf(point);
    write(R"(<use xlink:href="#best" x="{:.1f}" y="{:.1f}"/>)", pixel[0], pixel[1]);
  }

  void drawFrame(const std::string& title, const std::array<std::string, 2>& names) {
    const double bottom = kPanelTop + kPanelSize;
    const double centre = left_ + kPanelSize / 2;
    write(R"(<rect class="frame" x="{}" y="{}" width="{}" height="{}"/>)", left_, kPanelTop, kPanelSize, kPanelSize);
    write(R"(<text x="{}" y="{}" text-anchor="middle" font-weight="bold">{}</text>)", centre, kPanelTop - 10, title);
    write(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)", centre, bottom + 18, names[0]);
    write(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)", left_ - 6, kPanelTop + kPanelSize / 2, names[1]);
    write(R"(<text x="{}" y="{}">{}</text>)", left_, bottom + 18, tick(0, window_[0].lower()));
    write(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)", left_ + kPanelSize, bottom + 18,
          tick(0, window_[0].upper()));
    write(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)", left_ - 6, bottom, tick(1, window_[1].lower()));
    write(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)", left_ - 6, kPanelTop + 10, tick(1, window_[1].upper()));
  }

 private:
  template <class... Values>
  void write(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(svg_), format, std::forward<Values>(values)...);
    svg_ += '\n';
  }

  // With enough digits to tell the window's ends apart.
  [[nodiscard]] std::string tick(std::size_t axis, double value) const {
    const double digits = 3 + std::log10(magnitude(window_[axis]) / radiusOf(window_[axis]));
    return fmt::format("{:.{}g}", value, static_cast<int>(digits));
  }

  [[nodiscard]] Spot pixelOf(const Spot& point) const {
    const auto share = [&](std::size_t axis) {
      return (0.5 * point[axis] - 0.5 * window_[axis].lower()) / radiusOf(window_[axis]);
    };
    return {left_ + kPanelSize * share(0), kPanelTop + kPanelSize * (1 - share(1))};
  }

  [[nodiscard]] std::vector<Spot> visiblePixels(const Piece& piece) const {
    std::vector<Spot> corners = cornersOf(piece);
    for (Spot& corner : corners) {
      for (const std::size_t axis : {0U, 1U}) {
        if (std::isinf(corner[axis])) corner[axis] = clampTo(window_[axis], corner[axis]);
      }
    }
    for (const std::size_t axis : {0U, 1U}) {
      corners = trim(trim(corners, axis, window_[axis].lower(), -1), axis, window_[axis].upper(), 1);
    }
    std::vector<Spot> pixels;
    for (const Spot& corner : corners) {
      const Spot pixel = pixelOf(corner);
      if (pixels.empty() || std::hypot(pixel[0] - pixels.back()[0], pixel[1] - pixels.back()[1]) > 0.5) {
        pixels.push_back(pixel);
      }
    }
    return pixels;
  }

  std::string& svg_;
  double left_;
  Window window_;
};

std::string svgHead() {
  std::string head =
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="1010" height="560" viewBox="0 0 1010 560">
<title>The partition that polybb made</title>
<defs>
<marker id="tip" markerWidth="5" markerHeight="5" refX="4" refY="2.5" orient="auto"><path d="M0 0L5 2.5L0 5z"/></marker>
<path id="best" d="M0 -8L2.2 -2.6L8 -2.4L3.5 1.4L5 7L0 3.8L-5 7L-3.5 1.4L-8 -2.4L-2.2 -2.6z" stroke="white"/>
</defs>
<style>
text { font: 12px sans-serif }
polygon { fill-opacity: 0.45; stroke-width: 0.7; stroke-linejoin: round }
.edge { stroke-width: 3.5 }
.descent { stroke: black; marker-end: url(#tip) }
.frame { fill: none; stroke: black }
)svg";
  for (const FateStyle& style : kFateStyles) {
    head += fmt::format(".f{0} {{ fill: {1}; stroke: {1} }}\n", static_cast<int>(style.fate), style.colour);
  }
  return head + "</style>\n<rect width=\"1010\" height=\"560\" fill=\"white\"/>\n";
}

std::string legendOf(const Partition& partition, std::size_t pieces_kept, bool has_best_point) {
  std::string legend;
  int entry = 0;
  const auto add = [&](const std::string& symbol, const std::string& text) {
    legend += fmt::format("<g transform=\"translate({} {})\">{}<text x=\"22\" y=\"4\">{}</text></g>\n",
                          80 + 305 * (entry % 3), 478 + 20 * (entry / 3), symbol, text);
    ++entry;
  };
  std::uint64_t total = 0;
  for (const FateStyle& style : kFateStyles) {
    const std::uint64_t count = partition.count(style.fate);
    total += count;
    if (count == 0) continue;
    add(fmt::format(R"(<polygon class="f{}" points="0,-6 15,-6 15,6 0,6"/>)", static_cast<int>(style.fate)),
        fmt::format("{}: {}", style.name, count));
  }
  add(R"(<path class="descent" d="M0 0h15"/>)", "descent direction");
  if (has_best_point) add(R"(<use xlink:href="#best" x="8"/>)", "best point");
  if (pieces_kept < total) add("", fmt::format("drawn: the {} largest, latest and lowest", pieces_kept));
  return legend;
}

}  // namespace

std::string plotSvg(const Model& model, const Partition& partition, const std::vector<double>& best) {
  const auto [first, second] = partition.axes();
  std::vector<Piece> pieces = partition.pieces();
  // Faces and small subsets go on top.
  std::ranges::sort(pieces, {}, [](const Piece& piece) {
    return std::tuple(piece.outline.size() <= 4, -piece.size, piece.sequence);
  });

  Spot focus{};
  if (!best.empty()) {
    focus = {best[first], best[second]};
  } else if (!pieces.empty()) {
    focus = cornersOf(*std::ranges::max_element(pieces, {}, &Piece::sequence)).front();
    std::ranges::replace_if(
        focus, [](double x) { return std::isinf(x); }, 0);
  }
  const Window whole = wholeWindow(pieces, focus);
  const double share = zoomShare(pieces, focus, whole);
  const Window zoom{rangeAround(focus[0], share * radiusOf(whole[0])),
                    rangeAround(focus[1], share * radiusOf(whole[1]))};
  const std::array<std::string, 2> titles{
      "The partition", fmt::format("Around the {}, {:.0f} times larger", best.empty() ? "last subset" : "best point",
                                   radiusOf(whole[0]) / radiusOf(zoom[0]))};

  std::string svg = svgHead();
  for (const std::size_t k : {0U, 1U}) {
    Panel panel(svg, kPanelLefts[k], k == 0 ? whole : zoom);
    for (const Piece& piece : pieces) panel.drawPiece(piece);
    for (const Piece& piece : pieces) panel.drawDescent(piece);
    if (!best.empty()) panel.drawBestPoint(focus);
    panel.drawFrame(titles[k],
                    {escapeXml(model.domain.variables[first].name), escapeXml(model.domain.variables[second].name)});
  }
  return svg + legendOf(partition, pieces.size(), !best.empty()) + "</svg>\n";
}

}  // namespace polybb
