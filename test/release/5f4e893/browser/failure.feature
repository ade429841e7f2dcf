Feature: A failure in a browser
  Scenario: Wrong greeting
    Given the page greets somebody
