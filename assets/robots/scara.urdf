<?xml version="1.0"?>
<robot name="scara">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.19" rpy="0 0 0" />
      <geometry>
        <box size="0.18 0.18 0.02" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.19" rpy="0 0 0" />
      <geometry>
        <box size="0.18 0.18 0.02" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.02" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.32" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.02" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.32" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.1475" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.015" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.1475" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.015" />
      </geometry>
    </collision>
  </link>
  <link name="inner_arm">
    <inertial>
      <origin xyz="0.1186 0 0" rpy="0 0 0" />
      <mass value="2.4312" />
      <inertia ixx="0.003" ixy="0" ixz="0" iyy="0.031" iyz="0" izz="0.03219" />
    </inertial>
    <visual>
      <origin xyz="0.125 0 0.175" rpy="0 0 0" />
      <geometry>
        <box size="0.25 0.1 0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.125 0 0.175" rpy="0 0 0" />
      <geometry>
        <box size="0.25 0.1 0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.175" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.175" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.25 0 0.175" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.25 0 0.175" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.04" />
      </geometry>
    </collision>
  </link>
  <link name="outer_arm">
    <inertial>
      <origin xyz="0.14925 0 0" rpy="0 0 0" />
      <mass value="3.786" />
      <inertia ixx="0.004" ixy="0" ixz="0" iyy="0.033" iyz="0" izz="0.03376" />
    </inertial>
    <visual>
      <origin xyz="0.125 0 0.22" rpy="0 0 0" />
      <geometry>
        <box size="0.25 0.088 0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.125 0 0.22" rpy="0 0 0" />
      <geometry>
        <box size="0.25 0.088 0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.22" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.22" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.25 0 0.22" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.04" />
      </geometry>
      <material name="white">
        <color rgba="0.93 0.93 0.91 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.25 0 0.22" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.04" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.06" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.06" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.13 0 0.26" rpy="0 0 0" />
      <geometry>
        <box size="0.14 0.06 0.04" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.13 0 0.26" rpy="0 0 0" />
      <geometry>
        <box size="0.14 0.06 0.04" />
      </geometry>
    </collision>
  </link>
  <link name="quill">
    <inertial>
      <origin xyz="0 0 0.1225" rpy="0 0 0" />
      <mass value="0.5552" />
      <inertia ixx="0.00278" ixy="0" ixz="0" iyy="0.00278" iyz="0" izz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.1225" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.01" length="0.245" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.1225" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.01" length="0.245" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.006" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.02" length="0.012" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.006" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.02" length="0.012" />
      </geometry>
    </collision>
  </link>
  <link name="flange">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
  </link>
  <joint name="shoulder" type="revolute">
    <parent link="base" />
    <child link="inner_arm" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="300" velocity="40" />
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="inner_arm" />
    <child link="outer_arm" />
    <origin xyz="0.25 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="300" velocity="40" />
  </joint>
  <joint name="slide" type="prismatic">
    <parent link="outer_arm" />
    <child link="quill" />
    <origin xyz="0.25 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="0" upper="0.2" effort="300" velocity="5" />
  </joint>
  <joint name="flange_mount" type="fixed">
    <parent link="quill" />
    <child link="flange" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
</robot>
