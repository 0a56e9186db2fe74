// A pretend USRP: its clock, its front end and the air that it is on. It outlives a libuhd handle that failed.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <utility>

#include "air_link.hpp"
#include "clock.hpp"
#include "frontend.hpp"
#include "generator.hpp"
#include "shared_air.hpp"

// A burst, or a piece of one. Times are the board's own, in ticks.
struct Burst {
    int64_t start;
    int64_t end;
    Planes emitted;
};

class Board {
public:
    explicit Board(const uhd::device_addr_t& arguments)
        : lab(arguments), model(*Model::of(arguments)), live(lab.has("live")), clock(lab, model), frontend(lab, model) {
        if (lab.has("generator")) generator_.emplace(lab);
    }

    void reset() {
        failed = silent = started_ = false;
        std::fill_n(frontend.tracks_dc, MAX_CHANNELS, true);
    }

    double rate() const { return clock.tick_rate / decimation; }

    int64_t ticks_in(double milliseconds) const {
        return decimation * std::llround(milliseconds / 1000 * rate());
    }

    // Unless the board is live, its time moves only as samples are read.
    int64_t now() { return position && !live ? *position : clock.now(); }

    void set_time(int64_t ticks) {
        rule(!lab.has("air_port"), "the air's time cannot be set");
        clock.set(ticks);
    }

    // Making a streamer loses the time.
    void make_streamer(size_t channel_count) {
        rule(channels == 0 || channels == channel_count, "2 RX need 2 TX, and 1 needs 1");
        channels = channel_count;
        if (!lab.has("air_port")) {
            position.reset();
            set_time(0);
            bursts_.clear();
            sent_until_.reset();
            if (live && !air_) air_ = std::make_unique<SharedAir>(lab, channels);
        } else if (!air_) {
            auto link = std::make_unique<AirLink>(lab.number("air_port", 0), lab.has("ue"), lab.arguments["station"],
                                                  channels, lab.number("fft_size", 0));
            clock.offset = AIR_EPOCH_SECONDS * std::llround(clock.tick_rate);
            position = link->start * decimation + clock.offset;
            air_ = std::move(link);
        }
    }

    // Faults are timed from the first stream that is read beyond its first few samples.
    void start(int64_t ticks) {
        position = ticks + model.start_latency(decimation, !std::exchange(started_, true));
        if (lab.has("erratic_start")) *position += (starts_ += 3);
        if (delivered_ < TRIAL_SAMPLES) first_start_ = position;
    }

    // True once, when the fault's time has come.
    bool strikes(const std::string& fault) {
        if (!lab.has(fault) || !first_start_ || now() < *first_start_ + ticks_in(lab.number(fault, 0))) return false;
        lab.arguments.pop(fault);
        return true;
    }

    // Whether samples for this time that are handed over now come too late.
    bool misses(int64_t ticks) { return ticks < now() + (live ? ticks_in(USB_MILLISECONDS) : 0); }

    // After a burst, the FPGA needs a few ticks before it looks at the next one's time.
    bool can_start_burst(int64_t start) {
        return !misses(start) && (!sent_until_ || start >= *sent_until_ + (decimation == 1 ? 2 : decimation));
    }

    size_t delay_samples() const { return std::lround(lab.number("delay_ns", 6000) * 1e-9 * rate()); }

    // Sends the first of the samples, so far into the burst that began at the start.
    void transmit(int64_t start, int64_t into_burst, const std::vector<uint32_t> (&pairs)[MAX_CHANNELS], size_t count) {
        int64_t from = start + into_burst * decimation;
        sent_until_ = from + int64_t(count) * decimation;
        Burst& burst = bursts_.emplace_back(Burst{from, *sent_until_, {}});
        burst.emitted.reset(channels, count);
        frontend.emit(pairs, into_burst, rate(), burst.emitted);
        if (air_) radiate(burst);
    }

    // Reads on from the position. False if the air has not got there in time.
    bool receive(void* const* pairs, size_t count, double timeout_seconds) {
        heard_.reset(channels, count);
        if (air_ && !hear_air(timeout_seconds)) return false;
        if (generator_) generator_->play(clock.seconds_since_edge(*position), rate(), frontend.rx.carrier_hz, heard_);
        for (size_t i = 0; i < channels; i++) {
            if (frontend.rx.antenna[i] != "TX/RX") silence(heard_[i], count);
        }
        hear_rx2_during_bursts();
        frontend.rx.mixer.turn(heard_, 2 * M_PI * frontend.rx.mixer_hz / rate(), samples_since_start(*position));
        for (size_t i = 0; i < channels; i++) frontend.convert(heard_[i], i, count, rate(), static_cast<uint32_t*>(pairs[i]));
        delivered_ += count;
        *position += count * decimation;
        return true;
    }

    // A guess at the USB's latency, each way.
    static constexpr double USB_MILLISECONDS = 0.1;

    // libuhd lets one thread stream while another reads the time.
    std::mutex lock;
    Lab lab;
    const Model& model;
    const bool live;
    Clock clock;
    Frontend frontend;
    int64_t decimation = 1;
    size_t channels = 0;
    std::optional<int64_t> position;
    bool failed = false;
    bool silent = false;

private:
    // As large as Unix time is, and the same for every board.
    static constexpr int64_t AIR_EPOCH_SECONDS = 1800000001;
    static constexpr size_t TRIAL_SAMPLES = 16;
    static constexpr int MARGIN = Resampler::MARGIN;

    static void silence(Span samples, size_t count) {
        std::fill_n(samples.re, count, 0);
        std::fill_n(samples.im, count, 0);
    }

    int64_t samples_since_start(int64_t ticks) const { return (ticks - first_start_.value_or(0)) / decimation; }

    long double air_time(int64_t ticks) const {
        return (clock.error == 0 ? ticks - clock.offset : clock.to_true(ticks)) / decimation;
    }

    // One crystal makes both the carrier and the sample clock.
    double carrier_error(const Chain& chain) const { return 2 * M_PI * clock.error * chain.carrier_hz / rate(); }

    void radiate(Burst& burst) {
        long double time = air_time(burst.start);
        int64_t whole = time;
        if (clock.error == 0 && time == whole) return air_->transmit(whole, burst.emitted);
        size_t length = burst.emitted.length;
        padded_.reset(channels, length + 4 * MARGIN);
        for (size_t i = 0; i < channels; i++) add_scaled(burst.emitted[i], 1, padded_[i] + 2 * MARGIN, length);
        tx_crystal_.turn(padded_, carrier_error(frontend.tx), samples_since_start(burst.start) - 2 * MARGIN);
        radiated_.reset(channels, length + 2 * MARGIN);
        Resampler::resample(padded_, MARGIN - double(time - whole), 1 + clock.error, radiated_);
        air_->transmit(whole - MARGIN, radiated_);
    }

    bool hear_air(double timeout_seconds) {
        long double time = air_time(*position);
        int64_t whole = time;
        if (clock.error == 0 && time == whole) return air_->receive(whole, heard_, timeout_seconds);
        padded_.reset(channels, heard_.length + 2 * MARGIN);
        if (!air_->receive(whole - MARGIN, padded_, timeout_seconds)) return false;
        Resampler::resample(padded_, MARGIN + double(time - whole), 1 / (1 + clock.error), heard_);
        rx_crystal_.turn(heard_, -carrier_error(frontend.rx), samples_since_start(*position));
        return true;
    }

    void hear_rx2_during_bursts() {
        while (!bursts_.empty() && bursts_.front().end <= *position) bursts_.pop_front();
        for (Burst& burst : bursts_) {
            int64_t at = (burst.start - *position) / decimation, from = std::max<int64_t>(at, 0);
            int64_t count = std::min<int64_t>(heard_.length, at + burst.emitted.length) - from;
            for (size_t i = 0; i < channels && count > 0; i++) {
                silence(heard_[i] + from, count);
                add_scaled(burst.emitted[i] + (from - at), frontend.leak, heard_[i] + from, count);
            }
        }
    }

    std::unique_ptr<Air> air_;
    std::deque<Burst> bursts_;
    std::optional<Generator> generator_;
    std::optional<int64_t> first_start_, sent_until_;
    bool started_ = false;
    int64_t starts_ = 0;
    size_t delivered_ = 0;
    Planes heard_, padded_, radiated_;
    Oscillator tx_crystal_, rx_crystal_;
};
