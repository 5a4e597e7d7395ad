"""From recorded counts to ground motion on one UTC sample grid."""
