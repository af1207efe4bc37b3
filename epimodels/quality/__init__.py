"""Every judgement of counts. The reader, the methods and the forecasts all ask here."""
