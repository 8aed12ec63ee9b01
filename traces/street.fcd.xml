<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
    <timestep time="0.00">
        <vehicle id="bus" x="0.00" y="-1.60" speed="10.00"/>
    </timestep>
    <timestep time="5.00">
        <vehicle id="bus" x="50.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="330.00" y="1.60" speed="14.00"/>
    </timestep>
    <timestep time="10.00">
        <vehicle id="bus" x="100.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="260.00" y="1.60" speed="14.00"/>
    </timestep>
    <timestep time="15.00">
        <vehicle id="bus" x="150.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="190.00" y="1.60" speed="14.00"/>
    </timestep>
    <timestep time="20.00">
        <vehicle id="bus" x="200.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="120.00" y="1.60" speed="14.00"/>
    </timestep>
    <timestep time="25.00">
        <vehicle id="bus" x="250.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="50.00" y="1.60" speed="14.00"/>
    </timestep>
    <timestep time="30.00">
        <vehicle id="bus" x="300.00" y="-1.60" speed="10.00"/>
        <vehicle id="car" x="-20.00" y="1.60" speed="14.00"/>
    </timestep>
</fcd-export>
