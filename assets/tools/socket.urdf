<?xml version="1.0"?>
<robot name="socket">
  <link name="socket">
    <inertial>
      <origin xyz="0.002 -0.001 0.045" rpy="0 0 0" />
      <mass value="0.8" />
      <inertia ixx="0.0016" ixy="0" ixz="0" iyy="0.0016" iyz="0" izz="0.0005" />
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
      <origin xyz="0 0 0.067" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.074" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.067" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.074" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.01965 0 0.112" rpy="0 0 0" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.01965 0 0.112" rpy="0 0 0" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.0138946482503 0.0138946482503 0.112" rpy="0 0 0.7853981633974484" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.0138946482503 0.0138946482503 0.112" rpy="0 0 0.7853981633974484" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0.01965 0.112" rpy="0 0 1.570796326794896" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0.01965 0.112" rpy="0 0 1.570796326794896" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.0138946482503 0.0138946482503 0.112" rpy="0 0 2.356194490192345" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.0138946482503 0.0138946482503 0.112" rpy="0 0 2.356194490192345" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.01965 0 0.112" rpy="0 0 3.141592653589793" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.01965 0 0.112" rpy="0 0 3.141592653589793" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.0138946482503 -0.0138946482503 0.112" rpy="0 0 -2.356194490192345" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.0138946482503 -0.0138946482503 0.112" rpy="0 0 -2.356194490192345" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 -0.01965 0.112" rpy="0 0 -1.570796326794897" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 -0.01965 0.112" rpy="0 0 -1.570796326794897" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.0138946482503 -0.0138946482503 0.112" rpy="0 0 -0.7853981633974483" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.0138946482503 -0.0138946482503 0.112" rpy="0 0 -0.7853981633974483" />
      <geometry>
        <box size="0.0247 0.0244917396714 0.016" />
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
    <parent link="socket" />
    <child link="tcp" />
    <origin xyz="0 0 0.12" rpy="0 0 0" />
  </joint>
</robot>
