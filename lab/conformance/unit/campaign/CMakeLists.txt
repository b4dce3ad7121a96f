kit_unit_test(campaign lab_campaign)
