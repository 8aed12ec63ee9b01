package networks;

// Four nodes in a row, and a slow way round.
network chain_network extends base_network {
    parameters:
        n = 4;
    types:
        channel Fast extends ned.DatarateChannel { delay = 2ms; datarate = 1Gbps; }
    connections allowunconnected:
        for i = 0..n-2 {
            node[i].face++ <--> Fast <--> node[i+1].face++;
        }
        node[0].face++ <--> { delay = 12.5ms; } <--> node[3].face++;
}
