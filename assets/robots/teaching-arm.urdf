<?xml version="1.0"?>
<robot name="teaching-arm">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.24" rpy="0 0 0" />
      <geometry>
        <box size="0.24 0.24 0.02" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.24" rpy="0 0 0" />
      <geometry>
        <box size="0.24 0.24 0.02" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.155" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.15" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.155" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.15" />
      </geometry>
    </collision>
  </link>
  <link name="turntable">
    <inertial>
      <origin xyz="0.12 0 0" rpy="0 0 0" />
      <mass value="4.35" />
      <inertia ixx="0.0103946875" ixy="0" ixz="0" iyy="0.006579375" iyz="0" izz="0.0103946875" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.065" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.08" length="0.03" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.065" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.08" length="0.03" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.04 0 -0.015" rpy="0 0 0" />
      <geometry>
        <box size="0.16 0.1 0.07" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.04 0 -0.015" rpy="0 0 0" />
      <geometry>
        <box size="0.16 0.1 0.07" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.12 0 0" rpy="0 1.570796326794896 1.570796326794897" />
      <geometry>
        <cylinder radius="0.055" length="0.14" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.12 0 0" rpy="0 1.570796326794896 1.570796326794897" />
      <geometry>
        <cylinder radius="0.055" length="0.14" />
      </geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0.171125592417 0 0" rpy="0 0 0" />
      <mass value="3.376" />
      <inertia ixx="0.00366661733333" ixy="0" ixz="0" iyy="0.0193688400821" iyz="0" izz="0.0183851907488" />
    </inertial>
    <visual>
      <origin xyz="0.11 0 0" rpy="0 1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.034" length="0.22" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.11 0 0" rpy="0 1.570796326794896 0" />
      <geometry>
        <cylinder radius="0.034" length="0.22" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.22 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.11" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.22 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.11" />
      </geometry>
    </collision>
  </link>
  <link name="elbow">
    <inertial>
      <origin xyz="0.08 0 0" rpy="0 0 0" />
      <mass value="2.215" />
      <inertia ixx="0.003544" ixy="0" ixz="0" iyy="0.001772" iyz="0" izz="0.003544" />
    </inertial>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0 0" />
      <geometry>
        <box size="0.08 0.06 0.06" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.04 0 0" rpy="0 0 0" />
      <geometry>
        <box size="0.08 0.06 0.06" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0.08 0 0" rpy="0 1.570796326794896 1.570796326794897" />
      <geometry>
        <cylinder radius="0.04" length="0.12" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.08 0 0" rpy="0 1.570796326794896 1.570796326794897" />
      <geometry>
        <cylinder radius="0.04" length="0.12" />
      </geometry>
    </collision>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 -0.101" rpy="0 0 0" />
      <mass value="0.5" />
      <inertia ixx="0.00177829166667" ixy="0" ixz="0" iyy="0.00177829166667" iyz="0" izz="0.00015625" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.101" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.025" length="0.202" />
      </geometry>
      <material name="orange">
        <color rgba="0.93 0.5 0.13 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.101" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.025" length="0.202" />
      </geometry>
    </collision>
  </link>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="1.72" />
      <inertia ixx="0.00168775" ixy="0" ixz="0" iyy="0.00168775" iyz="0" izz="0.0010535" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.09" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.09" />
      </geometry>
    </collision>
  </link>
  <link name="hand">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.63" />
      <inertia ixx="0.00051597" ixy="0" ixz="0" iyy="0.00051597" iyz="0" izz="0.00018144" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.024" length="0.09" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.024" length="0.09" />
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
  <joint name="joint_1" type="revolute">
    <parent link="base" />
    <child link="turntable" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.96705972839036" upper="2.96705972839036" effort="9.55" velocity="0.56" />
  </joint>
  <joint name="joint_2" type="revolute">
    <parent link="turntable" />
    <child link="upper_arm" />
    <origin xyz="0.12 0 0" rpy="-1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.356194490192345" upper="0.7853981633974483" effort="55" velocity="0.26" />
  </joint>
  <joint name="joint_3" type="revolute">
    <parent link="upper_arm" />
    <child link="elbow" />
    <origin xyz="0.22 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.570796326794897" upper="1.047197551196598" effort="30" velocity="0.65" />
  </joint>
  <joint name="joint_4" type="revolute">
    <parent link="elbow" />
    <child link="forearm" />
    <origin xyz="0.08 0.202 0" rpy="-1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="1.4" velocity="0.875" />
  </joint>
  <joint name="joint_5" type="revolute">
    <parent link="forearm" />
    <child link="wrist" />
    <origin xyz="0 0 0" rpy="1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.356194490192345" upper="2.356194490192345" effort="5.3" velocity="0.875" />
  </joint>
  <joint name="joint_6" type="revolute">
    <parent link="wrist" />
    <child link="hand" />
    <origin xyz="0 0 0" rpy="-1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="1.2" velocity="1.22" />
  </joint>
  <joint name="flange_mount" type="fixed">
    <parent link="hand" />
    <child link="flange" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
</robot>
