<?xml version="1.0"?>
<robot name="peg">
  <link name="peg">
    <inertial>
      <origin xyz="0 0 0.035" rpy="0 0 0" />
      <mass value="0.6" />
      <inertia ixx="0.001" ixy="0" ixz="0" iyy="0.001" iyz="0" izz="0.0004" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.015" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.04" length="0.03" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.015" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.04" length="0.03" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.04" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.05" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 0.2617993877991494" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 0.2617993877991494" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 0.5235987755982988" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 0.5235987755982988" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 0.7853981633974484" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 0.7853981633974484" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 1.047197551196598" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 1.047197551196598" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 1.308996938995747" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 1.308996938995747" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 1.570796326794896" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 1.570796326794896" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 1.832595714594046" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 1.832595714594046" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 2.094395102393195" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 2.094395102393195" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 2.356194490192345" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 2.356194490192345" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 2.617993877991494" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 2.617993877991494" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 2.879793265790644" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 2.879793265790644" />
      <geometry>
        <box size="0.016 0.0021064399614 0.05" />
      </geometry>
    </collision>
  </link>
  <link name="tcp">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
  </link>
  <joint name="tcp_mount" type="fixed">
    <parent link="peg" />
    <child link="tcp" />
    <origin xyz="0 0 0.12" rpy="0 0 0" />
  </joint>
</robot>
