// A pretend B210's clock, antennas and faults. It outlives a libuhd handle that failed, as a board does.
//
// With air_port=, station=, fft_size= and perhaps ue=1 it is on the simulated air, whose clock it keeps. Otherwise
// its PPS is the host's whole second, it hears faint noise, and each PPS leaves the second's number in the samples.
// Once it streams, its time moves only as samples are read, so no test depends on the machine's speed.
//
// Faults, in milliseconds from the first start: overflow_at, late_at, underflow_at, stall_send_at, usb_error_at,
// silent_at. Standing conditions: no_ref, no_pps, late_start, dead_channel=N, and loop (a cable from TX/RX to RX2).
#pragma once

#include <algorithm>
#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <random>
#include <uhd/types/device_addr.hpp>
#include <uhd/types/time_spec.hpp>

#include "air_link.hpp"

inline void rule(bool kept, const std::string& text) {
    if (!kept) throw uhd::runtime_error("B210 rule broken: " + text);
}

struct Burst {
    int64_t start;
    Channels samples;

    int64_t end() const { return start + samples[0].size(); }
};

// Times are the board's own, in samples.
class Board {
public:
    explicit Board(const uhd::device_addr_t& arguments) : arguments(arguments) {
        std::string serial = arguments["serial"];
        std::seed_seq seed(serial.begin(), serial.end());
        random_.seed(seed);
    }

    bool has(const std::string& key) const { return arguments.has_key(key); }

    uhd::time_spec_t to_spec(int64_t time) const { return {time / rate, static_cast<double>(time % rate) / rate}; }

    int64_t from_spec(const uhd::time_spec_t& time) const {
        return time.get_full_secs() * rate + std::llround(time.get_frac_secs() * rate);
    }

    int64_t now() {
        if (position) return *position;
        if (next_pps_ && host_time() >= next_pps_->first) {
            offset_ = next_pps_->second - next_pps_->first;
            next_pps_.reset();
        }
        return host_time() + offset_;
    }

    int64_t last_pps() {
        int64_t edge = host_time() / rate * rate;
        now();
        if (edge != latched_edge_ && !has("no_pps")) latched_time_ = edge + offset_;
        latched_edge_ = edge;
        return latched_time_;
    }

    void set_time(int64_t time) {
        rule(!air_, "the air's time cannot be set");
        offset_ = time - host_time();
        next_pps_.reset();
    }

    void set_time_at_pps(int64_t time) { next_pps_ = {(host_time() / rate + 1) * rate, time}; }

    // Making a streamer loses the time.
    void make_streamer(size_t channels) {
        if (!has("air_port")) {
            position.reset();
            set_time(0);
        } else if (!air_) {
            air_ = std::make_unique<AirLink>(arguments.cast("air_port", 0), has("ue"), arguments["station"], channels,
                                             arguments.cast("fft_size", 0));
            offset_ = AIR_EPOCH_SECONDS * rate;
            position = air_->start + offset_;
        }
    }

    void start(int64_t time) {
        position = time;
        if (!first_start_) first_start_ = time;
    }

    // Each tuning leaves an oscillator at a new phase.
    void tune(Sample& oscillator) {
        if (has("air_port")) oscillator = std::polar(1.0f, std::uniform_real_distribution<float>(0, 2 * M_PI)(random_));
    }

    // True once, when the fault's time has come.
    bool strikes(const std::string& fault) {
        if (!has(fault) || !first_start_ || now() < *first_start_ + arguments.cast(fault, 0) * rate / 1000) return false;
        arguments.pop(fault);
        return true;
    }

    void skip_milliseconds(int count) { *position += count * rate / 1000; }

    // False if the burst is late, which it also is behind one that ends after its start.
    bool transmit(Burst burst) {
        if (burst.start < now() || (!bursts_.empty() && burst.start < bursts_.back().end())) return false;
        for (auto& channel : burst.samples) {
            for (Sample& sample : channel) sample *= tx_oscillator;
        }
        if (air_) air_->transmit(burst.start - offset_, burst.samples);
        bursts_.push_back(std::move(burst));
        return true;
    }

    bool receive(Channels& samples, double timeout_seconds) {
        if (!air_) hear_bench(samples);
        else if (!air_->receive(*position - offset_, samples, timeout_seconds)) return false;
        hear_rx2_during_bursts(samples);
        for (size_t channel = 0; channel < samples.size(); channel++) {
            bool deaf = rx_antenna[channel] != "TX/RX" || arguments.cast("dead_channel", -1) == int(channel);
            Sample gain = rx_oscillator * (deaf ? 0 : std::pow(10.0f, float(rx_gain_db[channel] - UNITY_GAIN_DB) / 20));
            for (Sample& sample : samples[channel]) sample = clip(sample * gain);
        }
        *position += samples[0].size();
        return true;
    }

    void lose_usb() {
        unplugged = true;
        skip_milliseconds(30);
    }

    uhd::device_addr_t arguments;
    int64_t rate = 1000000;
    std::optional<int64_t> position;
    double rx_gain_db[2] = {};
    std::string rx_antenna[2];
    Sample rx_oscillator = 1;
    Sample tx_oscillator = 1;
    size_t streamer_channels = 0;
    bool unplugged = false;
    bool silent = false;

private:
    // As large as Unix time is, and the same for every board.
    static constexpr int64_t AIR_EPOCH_SECONDS = 1800000001;
    static constexpr double UNITY_GAIN_DB = 30;

    static Sample clip(Sample sample) {
        constexpr float top = 2047.0f / 2048;
        return {std::clamp(sample.real(), -1.0f, top), std::clamp(sample.imag(), -1.0f, top)};
    }

    int64_t host_time() const {
        int64_t nanos = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
        return nanos / 1000000000 * rate + nanos % 1000000000 * rate / 1000000000;
    }

    void hear_bench(Channels& samples) {
        for (auto& channel : samples) {
            int64_t time = *position - offset_;
            for (Sample& sample : channel) {
                sample = time % rate == 0 ? Sample(0.5f, time / rate % 64 / 128.0f) : Sample(random_() % 16 * 1e-5f);
                time++;
            }
        }
    }

    void hear_rx2_during_bursts(Channels& samples) {
        int64_t from = *position;
        int64_t to = from + samples[0].size();
        bool looped = has("loop");
        while (!bursts_.empty() && bursts_.front().end() <= from) bursts_.pop_front();
        for (const Burst& burst : bursts_) {
            for (int64_t time = std::max(from, burst.start); time < std::min(to, burst.end()); time++) {
                for (size_t channel = 0; channel < samples.size(); channel++) {
                    samples[channel][time - from] = looped ? burst.samples[channel][time - burst.start] : 0;
                }
            }
        }
    }

    std::minstd_rand random_;
    std::unique_ptr<AirLink> air_;
    std::deque<Burst> bursts_;
    int64_t offset_ = 0;
    int64_t latched_edge_ = 0;
    int64_t latched_time_ = 0;
    std::optional<std::pair<int64_t, int64_t>> next_pps_;
    std::optional<int64_t> first_start_;
};
