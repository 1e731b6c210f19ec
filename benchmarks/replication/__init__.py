"""The papers' studies, rerun with the public interface. Each module has TITLE and `replicate(effort)`."""
