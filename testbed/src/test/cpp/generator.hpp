// A signal generator on the boards' 10 MHz and PPS. It repeats a file of cf32 samples at their exact rate, from every edge.
#pragma once

#include "lab.hpp"
#include "planes.hpp"

class Generator {
public:
    explicit Generator(const Lab& lab) : carrier_hz_(lab.number("generator_hz", 0)), delay_seconds_(lab.number("generator_delay_ns", 0) * 1e-9) {
        std::filesystem::path file = Lab::folder() / lab.arguments["generator"];
        samples_.resize(std::filesystem::file_size(file) / sizeof(Gain));
        std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(samples_.data()), samples_.size() * sizeof(Gain));
    }

    // What every channel hears from so many seconds after a PPS edge. The file's length must divide a second.
    void play(long double seconds, double rate, double tuned_hz, Planes& heard) {
        long double position = (1 + seconds - delay_seconds_) * std::round(rate);
        int64_t first = int64_t(position) - Resampler::MARGIN;
        padded_.reset(heard.channels, heard.length + 2 * Resampler::MARGIN);
        for (size_t i = 0; i < padded_.channels; i++) {
            for (size_t n = 0; n < padded_.length; n++) {
                Gain sample = samples_[(first + n) % samples_.size()];
                padded_[i].re[n] = sample.real();
                padded_[i].im[n] = sample.imag();
            }
        }
        Resampler::resample(padded_, position - first, 1, heard);
        offset_.turn(heard, 2 * M_PI * (carrier_hz_ - tuned_hz) / rate, first);
    }

private:
    const double carrier_hz_;
    const long double delay_seconds_;
    std::vector<Gain> samples_;
    Planes padded_;
    Oscillator offset_;
};
