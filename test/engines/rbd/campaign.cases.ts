export function campaignCases() {}
