"""The sections of the config, by subject. Units are m, s, Hz and m/s."""
