// A board's tick counter, which follows the host's clock.
#pragma once

#include <chrono>
#include <cmath>
#include <optional>

#include "model.hpp"

// True ticks are those of an exact board that was started in 1970. They need a long double.
class Clock {
public:
    Clock(const Lab& lab, const Model& model)
        : tick_rate(model.tick_rate(lab)),
          slow(lab.number("slow", 1)),
          error(1e-6 * lab.number("ppm", lab.has("ue") && lab.has("live") ? 1.5 : 0)),
          host_error_(lab.number("host_error_ms", 0) / 1000),
          pps_phase_(lab.number("pps_phase_ms", 0) / 1000),
          origin_(true_ticks()) {}

    int64_t now() {
        take_pending();
        long double ticks = true_ticks();
        return int64_t(ticks + (ticks - origin_) * error) + offset;
    }

    long double to_true(int64_t ticks) const { return origin_ + (ticks - offset - origin_) / (1 + error); }

    // The tick rate is not a whole number, so the edges move through the ticks.
    long double seconds_since_edge(int64_t ticks) const { return std::fmod(to_true(ticks) / tick_rate - pps_phase_, 1.0L); }

    void set(int64_t ticks) {
        pending_.reset();
        set_unslowed_offset(ticks - std::llround(seconds() * tick_rate));
    }

    void set_at_pps(int64_t ticks) { pending_ = {edge() + 1, ticks}; }

    int64_t last_pps(bool connected) {
        int64_t latest = edge();
        take_pending();
        if (latest != latched_edge_ && connected) latched_ = ticks_of_edge(latest) + unslowed_offset_;
        latched_edge_ = latest;
        return latched_;
    }

    const double tick_rate;
    const int64_t slow;
    const double error;
    int64_t offset = 0;

private:
    long double seconds() const {
        return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count() / 1e9L - host_error_;
    }

    long double true_ticks() const { return seconds() * tick_rate / slow; }

    int64_t edge() const { return seconds() - pps_phase_; }

    int64_t ticks_of_edge(int64_t edge) const { return std::llround((edge + pps_phase_) * tick_rate); }

    void take_pending() {
        if (!pending_ || edge() < pending_->first) return;
        set_unslowed_offset(pending_->second - ticks_of_edge(pending_->first));
        pending_.reset();
    }

    // A slowed board keeps its PPS at the host's seconds, and slows the time that it is given.
    void set_unslowed_offset(int64_t ticks) {
        unslowed_offset_ = ticks;
        offset = ticks / slow;
    }

    const long double host_error_;
    const long double pps_phase_;
    const long double origin_;
    int64_t unslowed_offset_ = 0;
    int64_t latched_edge_ = 0;
    int64_t latched_ = 0;
    std::optional<std::pair<int64_t, int64_t>> pending_;
};
