<?xml version="1.0"?>
<robot name="weld-arm">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.003" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.025" length="0.006" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.003" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.025" length="0.006" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.07" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.004" length="0.14" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.07" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.004" length="0.14" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.14" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.14" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="4.8e-05" ixy="0" ixz="0" iyy="4.8e-05" iyz="0" izz="4.8e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="-0.1275 0 0" rpy="0 0 0" />
      <mass value="0.4" />
      <inertia ixx="3.2e-06" ixy="0" ixz="0" iyy="0.0021691" iyz="0" izz="0.0021691" />
    </inertial>
    <visual>
      <origin xyz="-0.1275 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.004" length="0.255" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.1275 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.004" length="0.255" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.255 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.255 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="-0.1275 0 0" rpy="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="2.4e-06" ixy="0" ixz="0" iyy="0.001626825" iyz="0" izz="0.001626825" />
    </inertial>
    <visual>
      <origin xyz="-0.1275 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.004" length="0.255" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.1275 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.004" length="0.255" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.255 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.255 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="wrist_roll">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.05" />
      <inertia ixx="2e-06" ixy="0" ixz="0" iyy="2e-06" iyz="0" izz="2e-06" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="wrist_bend">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.05" />
      <inertia ixx="2e-06" ixy="0" ixz="0" iyy="2e-06" iyz="0" izz="2e-06" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
      <geometry>
        <sphere radius="0.004" />
      </geometry>
    </collision>
  </link>
  <link name="torch">
    <inertial>
      <origin xyz="0 0 0.0325" rpy="0 0 0" />
      <mass value="0.05" />
      <inertia ixx="1.77166666667e-05" ixy="0" ixz="0" iyy="1.77166666667e-05" iyz="0" izz="2.25e-07" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.005" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00338461538462" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.005" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00338461538462" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.015" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00276923076923" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.015" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00276923076923" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.025" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00215384615385" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.025" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00215384615385" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.035" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00153846153846" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.035" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.00153846153846" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.045" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.000923076923077" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.045" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.000923076923077" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.055" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.000307692307692" length="0.01" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.055" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.000307692307692" length="0.01" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.0625" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0003" length="0.005" />
      </geometry>
      <material name="yellow">
        <color rgba="0.96 0.77 0.13 1" />
      </material>
    </visual>
  </link>
  <link name="tip">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
  </link>
  <joint name="joint_1" type="revolute">
    <parent link="base" />
    <child link="turret" />
    <origin xyz="0 0 0.14" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="20" velocity="1" />
  </joint>
  <joint name="joint_2" type="revolute">
    <parent link="turret" />
    <child link="upper_arm" />
    <origin xyz="0 0 0" rpy="0 1.570796326794896 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.181661564992912" upper="2.181661564992912" effort="20" velocity="1" />
  </joint>
  <joint name="joint_3" type="revolute">
    <parent link="upper_arm" />
    <child link="forearm" />
    <origin xyz="-0.255 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.408554367752175" upper="2.408554367752175" effort="20" velocity="1" />
  </joint>
  <joint name="joint_4" type="revolute">
    <parent link="forearm" />
    <child link="wrist_roll" />
    <origin xyz="-0.255 0 0" rpy="0 -1.570796326794896 0" />
    <axis xyz="0 0 1" />
    <limit lower="-4.71238898038469" upper="4.71238898038469" effort="20" velocity="1" />
  </joint>
  <joint name="joint_5" type="revolute">
    <parent link="wrist_roll" />
    <child link="wrist_bend" />
    <origin xyz="0 0 0" rpy="0 1.570796326794896 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.33001455141243" upper="2.33001455141243" effort="20" velocity="1" />
  </joint>
  <joint name="joint_6" type="revolute">
    <parent link="wrist_bend" />
    <child link="torch" />
    <origin xyz="0 0 0" rpy="0 -1.570796326794896 0" />
    <axis xyz="0 0 1" />
    <limit lower="-4.71238898038469" upper="4.71238898038469" effort="20" velocity="1" />
  </joint>
  <joint name="tip_mount" type="fixed">
    <parent link="torch" />
    <child link="tip" />
    <origin xyz="0 0 0.065" rpy="0 0 0" />
  </joint>
</robot>
