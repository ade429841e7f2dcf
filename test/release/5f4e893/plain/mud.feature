Feature: Mud
  Scenario: Digging
    Given mud is left on disk

  Scenario: Cleaning
    Given the disk is clean
