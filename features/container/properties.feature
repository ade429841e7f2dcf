Feature: Properties and profiles
  The suite runs with the profile "demo".

  Scenario: A profile's file overlays the base file, and a schema types the values
    Then the shop's settings have the currency "EUR" and 3 retries

  Scenario: A profile selects beans
    Then the banner says "demo data"
