// A board's arguments, and its surroundings: faults that are planted as files, and its entry on the USB.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <uhd/exception.hpp>
#include <uhd/types/device_addr.hpp>

inline void rule(bool kept, const std::string& text) {
    if (!kept) throw uhd::runtime_error("USRP rule broken: " + text);
}

class Lab {
public:
    explicit Lab(const uhd::device_addr_t& arguments) : arguments(arguments), serial(arguments.get("serial", "")) {}

    static std::filesystem::path folder() {
        const char* path = std::getenv("FAKE_B210_LAB");
        rule(path != nullptr, "FAKE_B210_LAB must name a folder");
        return path;
    }

    bool has(const std::string& key) const { return arguments.has_key(key); }

    double number(const std::string& key, double otherwise) const { return arguments.cast(key, otherwise); }

    bool suffers(const std::string& fault) const {
        return has(fault) || std::filesystem::exists(folder() / (serial + "." + fault));
    }

    // Writes what Linux would show of the board, and returns whether libuhd would find it.
    bool enumerate() const {
        bool plugged = !suffers("absent"), loaded = !suffers("no_firmware");
        if (const char* bus = std::getenv("STARLING_USB_DEVICES"); bus && std::string(bus).rfind("/sys", 0) != 0) {
            std::filesystem::path entry = std::filesystem::path(bus) / serial;
            std::filesystem::create_directories(entry);
            std::ofstream(entry / "idVendor") << (plugged ? "2500\n" : "");
            std::ofstream(entry / "idProduct") << "0020\n";
            std::ofstream(entry / "manufacturer") << (loaded ? "Ettus Research LLC\n" : "Cypress\n");
            std::ofstream(entry / "serial") << (loaded ? serial : "0") << "\n";
            std::ofstream(entry / "speed") << (loaded && !suffers("usb2") ? "5000\n" : "480\n");
        }
        return plugged && loaded;
    }

    uhd::device_addr_t arguments;
    const std::string serial;
};
