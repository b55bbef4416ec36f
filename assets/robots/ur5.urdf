<?xml version="1.0"?>
<robot name="ur5">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.006" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.012" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.006" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.012" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.012" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.024" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.012" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.024" />
      </geometry>
    </collision>
  </link>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 -0.00193 0.063549" rpy="0 0 0" />
      <mass value="3.7" />
      <inertia ixx="0.01497" ixy="0" ixz="0" iyy="0.01497" iyz="0" izz="0.01041" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.087159" rpy="0 0 1.570796326794897" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.087159" rpy="0 0 1.570796326794897" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.155159" rpy="0 0 1.570796326794897" />
      <geometry>
        <cylinder radius="0.0564" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.035 0.089159" rpy="1.570796326794896 0 0" />
      <geometry>
        <cylinder radius="0.058" length="0.07" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 -0.035 0.089159" rpy="1.570796326794896 0 0" />
      <geometry>
        <cylinder radius="0.058" length="0.07" />
      </geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="-0.2125 0 0.11336" rpy="0 0 0" />
      <mass value="8.393" />
      <inertia ixx="0.01511" ixy="0" ixz="0" iyy="0.13389" iyz="0" izz="0.13389" />
    </inertial>
    <visual>
      <origin xyz="-0.2125 0 0.136" rpy="0 1.570796326794896 3.141592653589793" />
      <geometry>
        <cylinder radius="0.054" length="0.425" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.2125 0 0.136" rpy="0 1.570796326794896 3.141592653589793" />
      <geometry>
        <cylinder radius="0.054" length="0.425" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.134" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.134" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.202" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0564" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="-0.425 0 0.134" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.425 0 0.134" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.06" length="0.124" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.425 0 0.202" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0564" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="-0.24225 0 0.0265" rpy="0 0 0" />
      <mass value="2.33" />
      <inertia ixx="0.004095" ixy="0" ixz="0" iyy="0.03122" iyz="0" izz="0.03122" />
    </inertial>
    <visual>
      <origin xyz="-0.196125 0 0.016" rpy="0 1.570796326794896 3.141592653589793" />
      <geometry>
        <cylinder radius="0.04" length="0.39225" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.196125 0 0.016" rpy="0 1.570796326794896 3.141592653589793" />
      <geometry>
        <cylinder radius="0.04" length="0.39225" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.022" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.056" length="0.096" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.022" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.056" length="0.096" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.032" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.05264" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="-0.39225 0 0.015" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.09" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="-0.39225 0 0.015" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.09" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="-0.39225 0 -0.036" rpy="3.141592653589793 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.0423" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
  </link>
  <link name="wrist_1">
    <inertial>
      <origin xyz="0 -0.01634 0.10735" rpy="0 0 0" />
      <mass value="1.219" />
      <inertia ixx="0.002014" ixy="0" ixz="0" iyy="0.002014" iyz="0" izz="0.002194" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.10915" rpy="1.570796326794897 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.094" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.10915" rpy="1.570796326794897 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.094" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0.053 0.10915" rpy="1.570796326794897 0 3.141592653589793" />
      <geometry>
        <cylinder radius="0.0423" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.08515" rpy="0 0 1.570796326794897" />
      <geometry>
        <cylinder radius="0.042" length="0.048" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.08515" rpy="0 0 1.570796326794897" />
      <geometry>
        <cylinder radius="0.042" length="0.048" />
      </geometry>
    </collision>
  </link>
  <link name="wrist_2">
    <inertial>
      <origin xyz="0 0.01634 0.09285" rpy="0 0 0" />
      <mass value="1.219" />
      <inertia ixx="0.001831" ixy="0" ixz="0" iyy="0.001831" iyz="0" izz="0.002194" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.09465" rpy="-1.570796326794897 0 -3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.094" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.09465" rpy="-1.570796326794897 0 -3.141592653589793" />
      <geometry>
        <cylinder radius="0.045" length="0.094" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 -0.053 0.09465" rpy="-1.570796326794897 0 -3.141592653589793" />
      <geometry>
        <cylinder radius="0.0423" length="0.012" />
      </geometry>
      <material name="blue">
        <color rgba="0.49 0.68 0.82 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.07165" rpy="0 0 -1.570796326794897" />
      <geometry>
        <cylinder radius="0.042" length="0.046" />
      </geometry>
      <material name="steel">
        <color rgba="0.52 0.54 0.57 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.07165" rpy="0 0 -1.570796326794897" />
      <geometry>
        <cylinder radius="0.042" length="0.046" />
      </geometry>
    </collision>
  </link>
  <link name="wrist_3">
    <inertial>
      <origin xyz="0 0 0.081141" rpy="0 0 0" />
      <mass value="0.1879" />
      <inertia ixx="8.06e-05" ixy="0" ixz="0" iyy="8.06e-05" iyz="0" izz="0.000132" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.0653" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.038" length="0.034" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.0653" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.038" length="0.034" />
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
  <joint name="shoulder_pan" type="revolute">
    <parent link="base" />
    <child link="shoulder" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="150" velocity="3.14159265359" />
  </joint>
  <joint name="shoulder_lift" type="revolute">
    <parent link="shoulder" />
    <child link="upper_arm" />
    <origin xyz="0 0 0.089159" rpy="1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="150" velocity="3.14159265359" />
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm" />
    <child link="forearm" />
    <origin xyz="-0.425 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="150" velocity="3.14159265359" />
  </joint>
  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm" />
    <child link="wrist_1" />
    <origin xyz="-0.39225 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="28" velocity="3.14159265359" />
  </joint>
  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1" />
    <child link="wrist_2" />
    <origin xyz="0 0 0.10915" rpy="1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="28" velocity="3.14159265359" />
  </joint>
  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2" />
    <child link="wrist_3" />
    <origin xyz="0 0 0.09465" rpy="-1.570796326794896 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="28" velocity="3.14159265359" />
  </joint>
  <joint name="flange_mount" type="fixed">
    <parent link="wrist_3" />
    <child link="flange" />
    <origin xyz="0 0 0.0823" rpy="0 0 0" />
  </joint>
</robot>
