<?xml version="1.0"?>
<robot name="probe">
  <link name="probe">
    <inertial>
      <origin xyz="0 0 0.035" rpy="0 0 0" />
      <mass value="0.8" />
      <inertia ixx="0.0012" ixy="0" ixz="0" iyy="0.0012" iyz="0" izz="0.0005" />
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
      <origin xyz="0 0 0.07" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.005" length="0.08" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.07" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.005" length="0.08" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.11" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.01" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.11" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.01" />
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
    <parent link="probe" />
    <child link="tcp" />
    <origin xyz="0 0 0.12" rpy="0 0 0" />
  </joint>
</robot>
