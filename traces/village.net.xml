<?xml version="1.0" encoding="UTF-8"?>
<net version="1.9">
    <edge id=":b_0" function="internal"><lane id=":b_0_0" index="0" speed="5" length="4" shape="298,0 302,0"/></edge>
    <edge id="ab" from="a" to="b" type="highway.primary"><lane id="ab_0" index="0" speed="14" length="300" shape="0,-2 298,-2"/></edge>
    <edge id="ba" from="b" to="a" type="highway.primary"><lane id="ba_0" index="0" speed="14" length="300" shape="298,2 0,2"/></edge>
    <edge id="bc" from="b" to="c" type="highway.residential" shape="300,0 300,400 0,400"><lane id="bc_0" index="0" speed="8" length="700" shape="302,2 302,402 0,402"/></edge>
    <junction id="a" type="dead_end" x="0" y="0"/>
    <junction id="b" type="priority" x="300" y="0"/>
    <junction id="c" type="dead_end" x="0" y="400"/>
</net>
