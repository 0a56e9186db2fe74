// What sets the USRPs apart: clocks, synthesisers, channels and ranges. docs/test-board.md has the sources.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <uhd/types/ranges.hpp>
#include <vector>

#include "lab.hpp"

// The AD9361's baseband PLL: 40 MHz times a fraction over 2088960, between 672 and 1430 MHz, divided by a power of two.
inline double ad9361_clock(double hertz) {
    double divider = std::exp2(std::ceil(std::log2(672e6 / hertz)));
    return std::round(hertz * divider / 40e6 * 2088960) / 2088960 * 40e6 / divider;
}

// Its RF PLLs: 80 MHz times a fraction over 8388593, rounded down, between 6 and 12 GHz.
inline double ad9361_carrier(double hertz) {
    double divider = std::exp2(std::max(1.0, std::ceil(std::log2(6e9 / hertz))));
    return std::floor(hertz * divider / 80e6 * 8388593) / 8388593 * 80e6 / divider;
}

// A UBX's PLLs: a quarter of the 184.32 MHz clock times a fraction over 4095, between 3 and 6 GHz.
inline double ubx_carrier(double hertz) {
    double step = 46.08e6 / 4095 / std::exp2(std::max(0.0, std::ceil(std::log2(3e9 / hertz))));
    return std::round(hertz / step) * step;
}

inline double exact_carrier(double hertz) { return hertz; }

struct Model {
    // Null for a type that is not one of the test board's.
    static const Model* of(const uhd::device_addr_t& arguments) {
        // In braces, newer versions of UHD read the numbers as a list of ranges.
        using Range = uhd::meta_range_t;
        static const std::map<std::string, Model> models = {
            {"fake_b210", {"B210", 2, {}, Range(0, 76, 1), Range(0, 89.75, 0.25), Range(200e3, 56e6), ad9361_carrier, true}},
            {"fake_x310",
             {"X310", 2, {200e6, 184.32e6}, Range(0, 31.5, 0.5), Range(0, 31.5, 0.5), Range(160e6, 160e6), ubx_carrier, true}},
            {"fake_n310",
             {"n310", 4, {125e6, 122.88e6, 153.6e6}, Range(0, 75, 0.5), Range(0, 65, 0.5), Range(20e6, 100e6), exact_carrier, false}},
            {"fake_n321",
             {"n320", 2, {250e6, 245.76e6, 200e6}, Range(0, 60, 1), Range(0, 60, 1), Range(250e6, 250e6), exact_carrier, true}}};
        auto found = models.find(arguments.get("type", ""));
        return found == models.end() ? nullptr : &found->second;
    }

    bool is_b210() const { return clocks.empty(); }

    double tick_rate(const Lab& lab) const {
        if (is_b210()) return ad9361_clock(lab.number("master_clock_rate", 16e6));
        double wanted = lab.number("master_clock_rate", clocks.front());
        rule(std::count(clocks.begin(), clocks.end(), wanted) == 1, "the " + product + " has no such master clock");
        return wanted;
    }

    // A B210 stamps its samples behind the down-converter, so the first comes this many ticks after a timed start.
    int64_t start_latency(int64_t decimation, bool first_since_reset) const {
        static const std::map<int64_t, std::pair<int64_t, int64_t>> ticks = {
            {1, {7, 7}}, {2, {77, 30}}, {4, {193, 52}}, {8, {335, 57}}, {16, {619, 67}}};
        if (!is_b210()) return 0;
        auto [first, later] = std::prev(ticks.upper_bound(decimation))->second;
        return first_since_reset ? first : later;
    }

    // As discovery gives it.
    std::string product;
    size_t channels;

    // The first is the default. A B210 synthesises any.
    std::vector<double> clocks;
    uhd::meta_range_t rx_gain, tx_gain, bandwidth;
    double (*carrier)(double);
    bool switches_dc_tracking;
};
