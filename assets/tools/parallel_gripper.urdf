<?xml version="1.0"?>
<robot name="parallel_gripper">
  <link name="palm">
    <inertial>
      <origin xyz="0 0 0.045" rpy="0 0 0" />
      <mass value="0.8" />
      <inertia ixx="0.0014" ixy="0" ixz="0" iyy="0.0008" iyz="0" izz="0.001" />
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
      <origin xyz="0 0 0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.05 0.12 0.06" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.05 0.12 0.06" />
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
  <link name="left_finger">
    <inertial>
      <origin xyz="-0.035 0 0.006" rpy="0 0 0" />
      <mass value="0.2" />
      <inertia ixx="1.94666666667e-05" ixy="0" ixz="0" iyy="8.40666666667e-05" iyz="0" izz="9.87333333333e-05" />
    </inertial>
    <visual>
      <origin xyz="-0.035 0 0.006" rpy="1.570796326794896 0 -1.570796326794897" />
      <geometry>
        <box size="0.032 0.012 0.07" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.035 0 0.006" rpy="1.570796326794896 0 -1.570796326794897" />
      <geometry>
        <box size="0.032 0.012 0.07" />
      </geometry>
    </collision>
  </link>
  <link name="right_finger">
    <inertial>
      <origin xyz="-0.035 0 0.006" rpy="0 0 0" />
      <mass value="0.2" />
      <inertia ixx="1.94666666667e-05" ixy="0" ixz="0" iyy="8.40666666667e-05" iyz="0" izz="9.87333333333e-05" />
    </inertial>
    <visual>
      <origin xyz="-0.035 0 0.006" rpy="-1.570796326794896 0 1.570796326794897" />
      <geometry>
        <box size="0.032 0.012 0.07" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.035 0 0.006" rpy="-1.570796326794896 0 1.570796326794897" />
      <geometry>
        <box size="0.032 0.012 0.07" />
      </geometry>
    </collision>
  </link>
  <joint name="tcp_mount" type="fixed">
    <parent link="palm" />
    <child link="tcp" />
    <origin xyz="0 0 0.145" rpy="0 0 0" />
  </joint>
  <joint name="left_finger" type="prismatic">
    <parent link="palm" />
    <child link="left_finger" />
    <origin xyz="0 0 0.09" rpy="0 1.570796326794896 1.570796326794897" />
    <axis xyz="0 0 1" />
    <limit lower="0" upper="0.045" effort="250" velocity="0.075" />
  </joint>
  <joint name="right_finger" type="prismatic">
    <parent link="palm" />
    <child link="right_finger" />
    <origin xyz="0 0 0.09" rpy="0 1.570796326794896 -1.570796326794897" />
    <axis xyz="0 0 1" />
    <limit lower="0" upper="0.045" effort="250" velocity="0.075" />
    <mimic joint="left_finger" />
  </joint>
</robot>
