cell: {id: 7, standard: nr, spacing-khz: 15, fft-size: 128, subcarriers: 48}
fronthaul: {iq: bfp9}
radios: [{name: r0, antennas: 2}]
ues: [{name: u0, rnti: 17921, dmrs-ports: [0], mcs: 10}, {name: u1, rnti: 17922, dmrs-ports: [2], mcs: 4}]
air: {snr-db: 30, seed: 5}
