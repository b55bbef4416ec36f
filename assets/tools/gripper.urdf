<?xml version="1.0"?>
<robot name="gripper">
  <link name="gripper">
    <inertial>
      <origin xyz="0 0 0.15" rpy="0 0 0" />
      <mass value="0.5" />
      <inertia ixx="0.000125" ixy="0" ixz="0" iyy="0.000125" iyz="0" izz="0.000125" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.0625" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.018" length="0.035" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.0625" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.018" length="0.035" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.092" rpy="0 0 0" />
      <geometry>
        <box size="0.03 0.07 0.024" />
      </geometry>
      <material name="graphite">
        <color rgba="0.24 0.25 0.27 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.092" rpy="0 0 0" />
      <geometry>
        <box size="0.03 0.07 0.024" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 -0.02 0.127" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.008 0.046" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 -0.02 0.127" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.008 0.046" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0.02 0.127" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.008 0.046" />
      </geometry>
      <material name="aluminium">
        <color rgba="0.78 0.79 0.81 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0.02 0.127" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.008 0.046" />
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
    <parent link="gripper" />
    <child link="tcp" />
    <origin xyz="0 0 0.15" rpy="0 0 0" />
  </joint>
</robot>
