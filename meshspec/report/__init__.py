"""Plans and audits as figures, HTML, PDF and exports."""
