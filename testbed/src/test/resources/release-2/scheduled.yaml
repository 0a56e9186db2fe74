cell: {id: 7, fft-size: 256, subcarriers: 144, slot: PU-RD--}
fronthaul: {iq: bfp9}
radios: [{name: r0, antennas: 1}]
ues: [{name: u0, antennas: 1, uplink: qam16, downlink: qam64}, {name: u1, antennas: 1, uplink: qam16, downlink: qam64}]
downlink: {precoder: zf}
coding: {scheme: ldpc}
mac: {scheduler: fair}
air: {snr-db: 20, seed: 5}
