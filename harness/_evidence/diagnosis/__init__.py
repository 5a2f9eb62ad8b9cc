"""From a failure to the likely mistake. A mistake is named only if the draws fit its prediction."""
